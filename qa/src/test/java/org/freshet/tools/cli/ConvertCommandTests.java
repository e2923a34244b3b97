package org.freshet.tools.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.util.List;
import org.freshet.tools.rest.JsonClient;
import org.junit.Test;

/** {@code adopt} and {@code revert}. */
public class ConvertCommandTests extends CommandTestCase {
  private static void create(String name, String otherFields) throws IOException {
    client()
        .put(
            "/" + name,
            body(
                "{'mappings': {'properties': {'v': {'type': 'dense_vector', 'dims': 3}%s}}}",
                otherFields));
    StringBuilder bulk = new StringBuilder();
    for (int id = 0; id < 200; id++) {
      bulk.append(body("{'index': {}}\n{'v': [%d, %d, 7]}\n", id, id * id % 31));
    }
    client().post("/" + name + "/_bulk?refresh", bulk.toString());
  }

  private static void switchEngine(String name, Boolean on, Boolean serves) throws IOException {
    client()
        .put(
            "/" + name + "/_settings?reopen=true",
            body("{'index.freshet.enabled': %s, 'index.freshet.dense_vector': %s}", on, serves));
    awaitShards(name);
  }

  private static void awaitShards(String name) throws IOException {
    client()
        .get(
            "/_cluster/health/" + name + "?wait_for_status=yellow&wait_for_no_initializing_shards");
  }

  private static void close(String name) throws IOException {
    client().post("/" + name + "/_close", null);
    awaitShards(name);
  }

  private static void assertClosedAsInStock(String name) throws IOException {
    JsonClient.Reply write = client().send("POST", "/" + name + "/_doc", "{}");
    assertThat(write.status()).isEqualTo(400);
    assertThat(write.body().at("/error/type").asText()).isEqualTo("index_closed_exception");
  }

  private static List<String> types() throws IOException {
    return client().get("/test/_freshet/stages").findValuesAsText("type");
  }

  private static String settings() throws IOException {
    return client().get("/test/_settings").toString();
  }

  @Test
  public void anIndexIsAdoptedAndGivenBackWithFiguresForBoth() throws IOException {
    create(
        "test",
        ", 'bytes': {'type': 'dense_vector', 'element_type': 'byte', 'index_options': {'type': 'flat'}}");
    JsonNode mapping = mapping();
    assertThat(adopt(0, "--dry-run"))
        .contains(
            "[bytes] stays stock", "restarts the shards", "needs up to", "Nothing was changed");
    assertThat(settings()).doesNotContain("freshet");

    assertThat(adopt(0, "--sample=5"))
        .contains(
            "The shards restarted in",
            "disk of the primary shards",
            "15 candidates: recall@10",
            "latency");
    assertThat(types()).isNotEmpty().doesNotContain("stock");
    assertThat(adopt(0, "--sample=0")).doesNotContain("restart", "latency");

    assertThat(revert(0, "--sample=5")).contains("index.freshet.enabled to null", "recall@10");
    assertThat(types()).isEmpty();
    assertThat(settings()).doesNotContain("freshet");
    assertThat(mapping()).isEqualTo(mapping);
    assertThat(count()).isEqualTo(200);
    assertThat(revert(0, "--sample=0"))
        .contains("Freshet has no part in its vectors")
        .doesNotContain("router");
  }

  @Test
  public void aRunThatWasCutShortIsFinishedAlsoThroughAnAlias() throws IOException {
    create("test-a", "");
    create("test-b", ", 'own': {'type': 'stream_vector'}");
    client().put("/test-a,test-b/_alias/test", null);
    switchEngine("test-a", true, true);
    adopt(0, "--sample=0");
    assertThat(types()).hasSizeGreaterThan(1).doesNotContain("stock");

    client().put("/test/_settings", body("{'index.freshet.dense_vector': false}"));
    assertThat(revert(0, "--sample=0")).containsOnlyOnce("goes on needing the plugin");
    assertThat(types()).isEmpty();
    assertThat(settings()).containsOnlyOnce("freshet");
    assertThat(count()).isEqualTo(400);
  }

  @Test
  public void revertGoesByTheFilesAndLeavesNoSetting() throws IOException {
    create("test", "");
    adopt(0, "--sample=0");
    switchEngine("test", null, null);
    assertThat(types()).isNotEmpty().doesNotContain("stock");
    revert(0, "--sample=0");
    assertThat(types()).isEmpty();

    switchEngine("test", false, false);
    revert(0, "--sample=0");
    assertThat(settings()).doesNotContain("freshet");
  }

  @Test
  public void aMemberThatItsOwnerHasClosedStaysClosed() throws IOException {
    create("test-a", "");
    create("test-b", "");
    client().put("/test-c", null);
    client().put("/test-a,test-b,test-c/_alias/test", null);
    switchEngine("test-a", true, true);
    close("test-a");
    assertThat(adopt(0, "--sample=0"))
        .contains("left as it is: it is closed", "it has no dense_vector");
    assertClosedAsInStock("test-a");
    assertThat(client().get("/test-b/_freshet/stages").findValuesAsText("type"))
        .containsExactly("lvq_lists");

    close("test-b");
    assertThat(revert(1, "--sample=0")).contains("[test-b] is closed and holds Freshet's files");
    assertClosedAsInStock("test-b");
    client().post("/test-b/_open", null);
    revert(0, "--sample=0");
    assertClosedAsInStock("test-a");
    assertThat(client().get("/test-a,test-b/_settings").toString()).doesNotContain("freshet");
  }

  @Test
  public void aRoutedIndexIsToldThatItStillNeedsThePlugin() throws IOException {
    client()
        .put(
            "/test",
            body(
                "{'settings': {'number_of_shards': 2, 'freshet.dense_vector': true}, 'mappings': {'properties': {'v': {'type': 'dense_vector', 'dims': 2}}}}"));
    client().get("/_cluster/health/test?wait_for_status=yellow&wait_for_no_initializing_shards");
    client()
        .put(
            "/test/_freshet/router",
            body("{'field': 'v', 'sample': {'vectors': [[1, 0], [0, 1]]}}"));
    assertThat(revert(0, "--sample=0")).contains("has a router", "discard");
  }

  @Test
  public void whatCannotBeConvertedIsSaidAndLeftAlone() throws IOException {
    assertThat(adopt(1)).contains("there is no index [test]");
    client().put("/test", body("{'mappings': {'properties': {'v': {'type': 'stream_vector'}}}}"));
    assertThat(adopt(1)).contains("has no dense_vector field that Freshet can serve");
    assertThat(revert(1)).contains("a stream_vector leaves by a reindex");
    assertThat(adopt(2, "--sample=-1")).contains("--sample must be at least 0");
  }
}
