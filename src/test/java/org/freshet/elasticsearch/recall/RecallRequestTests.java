package org.freshet.elasticsearch.recall;

import java.io.IOException;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import org.elasticsearch.test.ESTestCase;
import org.elasticsearch.xcontent.XContentParser;
import org.elasticsearch.xcontent.XContentParserConfiguration;
import org.elasticsearch.xcontent.json.JsonXContent;

/** What a request's body may hold, and what its refusals say. */
public class RecallRequestTests extends ESTestCase {
  private RecallRequest parse(String members) throws IOException {
    String json = ("{'field': 'v', " + members + "}").replace('\'', '"');
    try (XContentParser parser = createParser(JsonXContent.jsonXContent, json)) {
      return RecallRequest.parse(parser, XContentParserConfiguration.EMPTY);
    }
  }

  private void assertRefused(String members, String reason) {
    String message =
        expectThrows(IllegalArgumentException.class, () -> parse(members)).getMessage();
    assertTrue(message, message.contains(reason));
  }

  private static String list(int count, String element) {
    return Collections.nCopies(count, element).toString();
  }

  private static List<Map<String, Object>> shown(List<Setting> settings) {
    return settings.stream().map(Setting::toMap).toList();
  }

  public void testVectorsAndSettingsKeepTheirOrder() throws IOException {
    RecallRequest request =
        parse(
            "'query_vectors': [[1, 2.5], ['3', -4]],"
                + " 'settings': [{'num_candidates': 10}, {'target_recall': 1}]");
    assertEquals(10, request.k());
    assertEquals(2, request.queries());
    assertArrayEquals(new float[] {1, 2.5f}, request.vectors().get(0), 0);
    assertArrayEquals(new float[] {3, -4}, request.vectors().get(1), 0);
    assertEquals(
        List.of(Map.of("num_candidates", 10), Map.of("target_recall", 1f)),
        shown(request.settings()));
  }

  public void testTheDefaultCandidatesFollowKUpToTheirLimit() {
    assertEquals(
        "[{num_candidates=2}, {num_candidates=5}, {num_candidates=20}]",
        shown(Setting.defaults(1).subList(3, 6)).toString());
    assertEquals(Map.of("num_candidates", 10_000), Setting.defaults(1000).getLast().toMap());
  }

  public void testRefusalsNameTheParameterItsValueAndWhatIsAllowed() {
    assertRefused("'k': 1", "takes [query_vectors] or [sample] but was given neither");
    assertRefused("'sample': 1, 'query_vectors': [[1]]", "but was given both");
    assertRefused("'sample': 0", "[sample] must be an integer between 1 and 10000 but was [0]");
    assertRefused("'k': 1001", "[k] must be an integer between 1 and 1000 but was [1001]");
    assertRefused("'n': 1", "unknown parameter [n] with value [1]; allowed are [field, k,");
    assertRefused("'sample': 1, 'filter': 3", "[filter] must be a query or a list of queries");
  }

  public void testBadSettings() {
    assertRefused("'settings': []", "[settings] must be a list of 1 to 20 objects but was [[]]");
    assertRefused("'settings': " + list(21, "{'target_recall': 1}"), "1 to 20 objects");
    assertRefused("'settings': [{}]", "[settings[0]] must be an object with either");
    assertRefused("'settings': [{'target_recall': 1, 'num_candidates': 10}]", "with either");
    assertRefused("'settings': [{'ef': 1}]", "unknown parameter [settings[0].ef] with value [1]");
    assertRefused(
        "'settings': [{'target_recall': 1}, {'target_recall': 1.5}]",
        "[settings[1].target_recall] must be above 0 and at most 1 but was [1.5]");
    assertRefused(
        "'settings': [{'num_candidates': 19}], 'k': 20",
        "[settings[0].num_candidates] must be an integer between 20 and 10000 but was [19]");
  }

  public void testBadVectors() {
    assertRefused("'query_vectors': []", "must be a list of 1 to 10000 arrays of numbers");
    assertRefused("'query_vectors': null", "arrays of numbers but was [null]");
    assertRefused("'query_vectors': [1, 2]", "[query_vectors[0]] must be an array of numbers");
    assertRefused("'query_vectors': [[1], []]", "[query_vectors[1]] must be an array of at least");
    assertRefused("'query_vectors': [[1, null]]", "[query_vectors[0][1]] must be a number");
    assertRefused("'query_vectors': [[1e39]]", "[query_vectors[0][0]] must be a finite number");
    assertRefused("'query_vectors': " + list(10_001, "[1]"), "at most 10000 vectors");
    assertRefused("'query_vectors': " + list(1, list(4097, "1")), "at most 4096 numbers");
    assertRefused("'query_vectors': " + list(1001, list(4096, "1")), "4096000 numbers in all");
  }
}
