package org.freshet.tools.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.freshet.qa.SlowSuite;
import org.freshet.tools.node.LocalNode;
import org.freshet.tools.rest.JsonClient;
import org.junit.Rule;
import org.junit.Test;
import org.junit.rules.TemporaryFolder;

/** On a node of its own, since the test distribution has no route that deletes a data stream. */
public class DataStreamLoadTests {
  private static final String TEMPLATE =
      """
      { "index_patterns": ["ads*"], "data_stream": {},
        "template": { "settings": { "index.freshet.enabled": true } } }
      """;

  @Rule public final TemporaryFolder temporary = new TemporaryFolder();

  @Test
  public void aDataStreamIsMadeFilledAndFilledAgainAfterARollover() throws IOException {
    SlowSuite.only();
    String rows = "id,posted,v\na,2024-03-01,[1 0]\nb,2024-03-02,[0 1]\n";
    try (LocalNode node = LocalNode.builder().heap("512m").start();
        JsonClient client = new JsonClient(node.uri())) {
      client.put("/_index_template/ads", TEMPLATE);
      String[] options = {"--index=ads", "--id=id", "--time=posted"};
      assertThat(load(node, rows, options)).contains("Loaded 2 rows", "fields of its template");
      assertThat(client.get("/_resolve/index/ads").path("data_streams")).hasSize(1);
      assertThat(load(node, rows, options)).contains("Loaded 0 rows", "Skipped 2 rows");

      client.post("/ads/_rollover", null);
      assertThat(load(node, rows + "c,2024-03-03,[1 1]\n", options))
          .contains("Loaded 1 row ", "Skipped 2 rows");
      String nearest = "{\"knn\": {\"field\": \"v\", \"query_vector\": [1, 0.1], \"k\": 9}}";
      assertThat(client.post("/ads/_search", nearest).findValuesAsText("_id"))
          .containsExactly("a", "c", "b");

      assertThat(load(node, "1,0.5\n", "--index=ads-bare")).contains("gets that of this load");
      assertThat(load(node, "1,0.5\n", "--index=ads-bare")).contains("Skipped 1 row");
      assertThat(client.get("/ads-bare/_search?q=@timestamp:*").findValues("_id")).hasSize(1);
    }
  }

  private String load(LocalNode node, String rows, String... options) throws IOException {
    Path file = Files.writeString(temporary.getRoot().toPath().resolve("a.csv"), rows);
    List<String> arguments = new ArrayList<>(List.of(options));
    arguments.addAll(List.of(file.toString(), "--url=" + node.uri(), "--rejects=" + file + ".bad"));
    return CommandTestCase.printedBy(0, new LoadCommand(), arguments);
  }
}
