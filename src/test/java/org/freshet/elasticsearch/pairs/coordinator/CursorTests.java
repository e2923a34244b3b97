package org.freshet.elasticsearch.pairs.coordinator;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import org.elasticsearch.TransportVersion;
import org.elasticsearch.action.search.SearchContextId;
import org.elasticsearch.action.search.ShardSearchFailure;
import org.elasticsearch.common.bytes.BytesReference;
import org.elasticsearch.search.internal.AliasFilter;
import org.elasticsearch.test.ESTestCase;
import org.elasticsearch.xcontent.XContentParserConfiguration;
import org.freshet.elasticsearch.common.job.Position;
import org.freshet.elasticsearch.common.job.ShardKey;

/** A join's cursor, as text and back. */
public class CursorTests extends ESTestCase {
  private static final Map<String, Object> BODY =
      Map.of("field", "v", "similarity", 0.5, "filter", List.of(Map.of("term", Map.of("n", 3))));

  public void testItComesBackTheSameWithOnePointInTimeOrTwo() throws IOException {
    for (List<BytesReference> ids : List.of(List.of(id("a")), List.of(id("a"), id("b")))) {
      Cursor cursor = new Cursor(BODY, ids, new Pair(position(), position(), randomFloat()));
      String text = cursor.encode();
      assertTrue(text, text.matches("[\\w-]+"));
      assertEquals(cursor, decode(text));
    }
  }

  public void testAnythingElseIsRefused() throws IOException {
    Pair next = new Pair(position(), position(), 1);
    String text = new Cursor(BODY, List.of(id("a")), next).encode();
    String json = new String(Base64.getUrlDecoder().decode(text), UTF_8);
    for (String other :
        List.of(
            "",
            "not base64",
            text.substring(0, between(1, text.length() - 4)),
            encode("[]"),
            encode(json.replace("\"version\":1", "\"version\":2")),
            encode(json.replace("\"next_right\"", "\"other\"")),
            encode(json.replaceFirst("\"doc\":\\d+", "\"doc\":-1")),
            encode(json.replace("\"left\":\"", "\"left\":\"?")))) {
      assertEquals(
          "[cursor] is not one that a join has returned",
          expectThrows(IllegalArgumentException.class, () -> decode(other)).getMessage());
    }
  }

  private static Cursor decode(String text) {
    return Cursor.decode(text, XContentParserConfiguration.EMPTY);
  }

  private static String encode(String json) {
    return Base64.getUrlEncoder().encodeToString(json.getBytes(UTF_8));
  }

  private static Position position() {
    return new Position(new ShardKey(randomIdentifier(), between(0, 1023)), randomNonNegativeInt());
  }

  private static BytesReference id(String index) {
    return SearchContextId.encode(
        List.of(),
        Map.of(index, AliasFilter.EMPTY),
        TransportVersion.current(),
        ShardSearchFailure.EMPTY_ARRAY);
  }
}
