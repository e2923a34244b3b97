package org.freshet.docs;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import org.junit.Test;
import org.junit.runner.RunWith;
import org.junit.runners.Parameterized;

/**
 * Each page's requests succeed in their order, find something, and get the replies that it shows.
 */
@RunWith(Parameterized.class)
public class RequestExampleTests extends ExampleTestCase {
  private static final ObjectMapper JSON = new ObjectMapper();

  /** The pages that create the indices that they use. */
  private static final List<String> SELF_CONTAINED =
      List.of("adopting.md", "mapping.md", "sparse.md", "streams.md");

  @Parameterized.Parameter public Page page;

  private JsonNode reply;

  @Parameterized.Parameters(name = "{0}")
  public static List<Page> pages() throws IOException {
    return Page.all().stream().filter(page -> !page.blocks("json").isEmpty()).toList();
  }

  @Test
  public void examples() throws IOException {
    if (!SELF_CONTAINED.contains(page.toString())) {
      createAds();
    }
    for (String block : page.blocks("json", "")) {
      if (block.startsWith("\"")) {
        search(
            "{\"subset_knn\": {\"field\": \"embedding\", \"query_vector\": [1, 1, 1], "
                + block
                + "}}");
      } else if (block.matches("(?s)\\{ \"(subset_knn|nested)\".*")) {
        search(block);
      } else if (block.startsWith("{")) {
        assertSameShape(JSON.readTree(block), reply);
      } else {
        for (Request request : Request.allIn(block)) {
          send(request);
        }
      }
    }
    assertThat(reply).as("a reply").isNotNull();
  }

  private void search(String query) throws IOException {
    send(new Request("POST", "/ads/_search", "{\"query\": " + query + "}"));
  }

  private void send(Request request) throws IOException {
    // The test distribution lacks these two routes, so a search with their parts stands in.
    if (request.path().equals("/_reindex")) {
      String source = JSON.readTree(request.body()).at("/source/index").asText();
      reply = client().get("/" + source + "/_search?_source_exclude_vectors=false");
      assertThat(reply.at("/hits/hits/0/_source/embedding")).hasSize(3);
      return;
    }
    String path = request.path().replace("/_delete_by_query", "/_count");
    reply = client().send(request.method(), path, request.body()).orThrow(request.toString());
    assertThat(reply.at("/_shards/failed").asInt()).as("%s gave %s", request, reply).isZero();
    for (String found : List.of("/hits/hits", "/pairs", "/groups", "/stages")) {
      assertThat(reply.at(found).toString()).as("%s of %s", found, request).isNotEqualTo("[]");
    }
    if (path.equals("/ads-000001") && request.method().equals("PUT")) {
      writeAnAd();
    } else if (reply.has("rolled_over")) {
      assertThat(reply.get("conditions")).hasSize(2);
      client().post("/ads-write/_rollover", null);
      writeAnAd();
    }
  }

  private static void writeAnAd() throws IOException {
    Object ad = Map.of("@timestamp", "2025-06-01", "embedding", Collections.nCopies(384, 1));
    client().post("/ads-write/_doc?refresh", ad);
  }

  private static void assertSameShape(JsonNode shown, JsonNode actual) {
    assertThat(actual.getNodeType())
        .as("%s beside %s", actual, shown)
        .isEqualTo(shown.getNodeType());
    if (shown.isArray()) {
      assertSameShape(shown.path(0), actual.path(0));
    } else if (shown.isObject()) {
      assertThat(actual.properties().stream().map(Map.Entry::getKey))
          .containsExactlyElementsOf(shown::fieldNames);
      shown.forEachEntry((key, value) -> assertSameShape(value, actual.get(key)));
    }
  }
}
