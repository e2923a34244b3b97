package org.freshet.tools.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.time.Instant;
import java.util.List;
import java.util.regex.Pattern;
import org.junit.Test;

/** Searches and groups from the command line, in an index that {@code load} did not make. */
public class SearchCommandTests extends CommandTestCase {
  private static final Pattern ID = Pattern.compile("\"_id\":\"([^\"]*)\"");
  private static final String EAST = "--vector=1,0";

  @Test
  public void byAVectorOrADocument() throws IOException {
    assertThat(search(1, EAST)).contains("there is no index [test]");
    createAds();
    assertThat(ids(search(0, EAST, "--target-recall=1"))).containsExactly("a", "b", "c", "d", "e");
    assertThat(ids(search(0, "--vector", "-1,0.1", "-k=1"))).containsExactly("e");
    assertThat(ids(search(0, "--vector=" + file("q.json", "[0, 1]"), "-k=1"))).containsExactly("d");
    assertThat(ids(search(0, "--like=a", "--field=v", "-k=2"))).containsExactly("b", "c");
    assertThat(search(0, body("--vector={'lamp': 2}"), "-k=1"))
        .contains("\"_id\":\"d\"", "\"title\":\"Desk lamp\"")
        .doesNotContain("words", "\"v\"");
    assertThat(ids(search(0, "--vector=0,0,1", "--filter=price>20"))).containsExactly("c");

    assertThat(search(1, "--like=a")).contains("--field must be one of [parts.v, v, words]");
    assertThat(search(1, "--like=z", "--field=v")).contains("document [z] was not found");
    assertThat(search(1, "--vector=1,2,3,4")).contains("none of the fields", "takes 4 numbers");
    assertThat(search(1, "--vector=1,2,3", "--field=v")).contains("has [3] dimensions");
    assertThat(search(1, "--text=lamp")).contains("search it by --vector or --like");
    assertThat(search(1, EAST, "-k=0")).contains("-k must be between 1 and 10000");
    assertThat(search(1, EAST, "--target-recall=2")).contains("[target_recall]");
    assertThat(search(2, EAST, "--like=a")).contains("mutually exclusive");
  }

  @Test
  public void underFiltersAndInAWindow() throws IOException {
    createAds();
    assertThat(ids(search(0, EAST, "--filter=title=RED", "--filter=price>=20", "-k=1")))
        .containsExactly("b");
    assertThat(
            ids(search(0, EAST, "--filter=title!=red", body("--filter={'term': {'price': 50}}"))))
        .containsExactly("e");
    assertThat(ids(search(0, EAST, "--since=2025-06", "--until=2025-06")))
        .containsExactly("b", "c");
    assertThat(ids(search(0, EAST, "--until=2025-06-01"))).containsExactly("a", "b");
    assertThat(ids(search(0, EAST, "--until=2025-05-31", "--time-zone=Asia/Tokyo"))).isEmpty();
    assertThat(ids(search(0, EAST, "--since=2025-06-30 22:00", "--until=2025")))
        .containsExactly("c", "d");
    assertThat(ids(search(0, "--like=a", "--field=v", "--since=1d"))).containsExactly("e");
    assertThat(search(0, EAST, "--filter=price>50")).isEqualToIgnoringNewLines("No hits.");

    assertThat(search(1, EAST, "--filter=prize<5"))
        .contains("names [prize], but the fields", "price");
    assertThat(search(1, EAST, "--since=2025-02-30")).contains("2025-02-30");
    assertThat(search(1, EAST, "--since=7d", "--time-field=price"))
        .contains("--time-field must be one of [posted]");
    assertThat(search(2, EAST, "--since=last week")).contains("--since must be a date");
  }

  @Test
  public void duplicatesAreGroupedLargestFirst() throws IOException {
    createAds();
    String near = "--similarity=0.99";
    List<String> lines = duplicates(0, near, "--field=v", "--show=price").lines().toList();
    assertThat(lines).hasSize(2).endsWith("Groups: 1. Documents in them: 3.");
    assertThat(ids(lines.getFirst())).containsExactlyInAnyOrder("a", "b", "c");
    assertThat(lines.getFirst()).contains("\"_id\":\"b\",\"_source\":{\"price\":20}");

    // Only b links a with c.
    assertThat(duplicates(0, near, "--field=v", "--filter=price!=20", "--exact"))
        .isEqualToIgnoringNewLines("No groups at a similarity of 0.99.");
    assertThat(ids(duplicates(0, near, "--field=v", "--since=2025-06")))
        .containsExactlyInAnyOrder("b", "c");
    assertThat(duplicates(0, near, "--field=v", "--min-size=1", "--size=2"))
        .hasLineCount(3)
        .contains("Groups: 3. Not all was printed, only 4 documents of the largest 2.");
    assertThat(ids(duplicates(0, near, "--field=words"))).containsExactlyInAnyOrder("a", "b");

    assertThat(duplicates(1, near)).contains("--field must be one of");
    assertThat(duplicates(1, "--similarity=95", "--field=v")).contains("between -1 and 1");
    assertThat(duplicates(2)).contains("--similarity");
  }

  @Test
  public void membersComeOldestFirstOrAsSortSays() throws IOException {
    createAds();
    String[] near = {"--similarity=0.99", "--field=v"};
    assertThat(ids(duplicates(0, near[0], near[1], "--sort=price:desc")))
        .containsExactly("c", "b", "a");
    assertThat(ids(duplicates(0, near[0], near[1], "--sort=_index,posted:asc")))
        .containsExactly("a", "b", "c");
    assertThat(duplicates(1, near[0], near[1], "--sort=price:down"))
        .contains("[price:down], which is not mapped");
    assertThat(duplicates(1, near[0], near[1], "--sort=title"))
        .contains("cannot be sorted by [title]");
    client().post("/test/_update/b", body("{'doc': {'@timestamp': '2025-01-01'}}"));
    client().post("/test/_update/a?refresh", body("{'doc': {'@timestamp': '2025-01-02'}}"));
    assertThat(ids(duplicates(0, near[0], near[1]))).containsExactly("b", "a", "c");
  }

  @Test
  public void routedDocumentsThatShareIdsShowTheirOwnFields() throws IOException {
    String definition =
        "{'settings': {'number_of_shards': 4}, 'mappings': {'properties': {'v': {'type': 'stream_vector', 'dims': 2}}}}";
    client().put("/test", body(definition));
    StringBuilder lines = new StringBuilder();
    for (int id = 0; id < 450; id++) {
      for (int tenant = 0; tenant < 12; tenant++) {
        lines.append(body("{'index': {'_id': '%d', 'routing': 't%d'}}\n", id, tenant));
        lines.append(body("{'v': [1, 0], 'own': '%d/t%d'}\n", id, tenant));
      }
    }
    client().post("/test/_bulk?refresh", lines.toString());
    // With one tenant's, a search for the ids finds more than twice as many as were asked for.
    assertThat(count()).isGreaterThanOrEqualTo(3 * 450);
    for (String filter : List.of("{'match_all': {}}", "{'term': {'_routing': 't11'}}")) {
      String printed = duplicates(0, "--similarity=0.99", "--show=own", body("--filter=" + filter));
      JsonNode members =
          new ObjectMapper().readTree(printed.lines().findFirst().orElseThrow()).get("members");
      assertThat(members)
          .hasSizeGreaterThanOrEqualTo(450)
          .allSatisfy(
              member ->
                  assertThat(member.at("/_source/own").asText())
                      .isEqualTo(
                          member.get("_id").asText() + "/" + member.get("_routing").asText()));
    }
  }

  @Test
  public void anAliasWhoseIndicesShareAnId() throws IOException {
    for (String index : List.of("test-1", "test-2")) {
      String definition =
          "{'aliases': {'test': {}}, 'mappings': {'properties': {'v': {'type': 'dense_vector', 'dims': 2}}}}";
      client().put("/" + index, body(definition));
      client().put("/" + index + "/_doc/a?refresh", body("{'v': [1, 0], 'in': '%s'}", index));
    }
    assertThat(duplicates(0, "--similarity=1", "--show=in"))
        .contains(
            body("{'_index':'test-1','_id':'a','_source':{'in':'test-1'}}"),
            body("{'_index':'test-2','_id':'a','_source':{'in':'test-2'}}"));
    assertThat(ids(search(0, EAST, "--filter=in.keyword=test-2"))).containsExactly("a");
    assertThat(search(1, EAST, "--since=7d")).contains("need a date field, and [test] has none");
  }

  private static void createAds() throws IOException {
    String mapping =
        """
        {'mappings': {'properties': {
          'v': {'type': 'stream_vector', 'dims': 2}, 'words': {'type': 'stream_sparse_vector'},
          'parts': {'type': 'nested', 'properties': {'v': {'type': 'stream_vector', 'dims': 3}}},
          'title': {'type': 'text'}, 'price': {'type': 'long'},
          'posted': {'type': 'date', 'format': 'epoch_second'}}}}
        """;
    client().put("/test", body(mapping));
    ad("a", "[1, 0]", "Red sofa", 10, "2025-05-31T20:00:00Z", "[0, 0, 1]");
    ad("b", "[1, 0.1]", "Red sofa", 20, "2025-06-01T20:00:00Z", "null");
    ad("c", "[1, 0.2]", "Red bicycle", 30, "2025-06-30T23:00:00Z", "[0, 1, 1]");
    ad("d", "[0, 1]", "Desk lamp", 40, "2025-12-31T12:00:00Z", "null");
    ad("e", "[-1, 0]", "Kitten", 50, Instant.now().toString(), "null");
    client().post("/test/_refresh", null);
  }

  private static void ad(String id, String vector, String title, int price, String at, String part)
      throws IOException {
    String ad =
        "{'v': %s, 'title': '%s', 'words': ['%s'], 'price': %d, 'posted': %d, 'parts': {'v': %s}}";
    long seconds = Instant.parse(at).getEpochSecond();
    String words = title.replace(" ", "', '");
    client().put("/test/_doc/" + id, body(ad, vector, title, words, price, seconds, part));
  }

  private static List<String> ids(String printed) {
    return ID.matcher(printed).results().map(match -> match.group(1)).toList();
  }
}
