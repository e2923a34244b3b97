package org.freshet.docs;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import org.freshet.rest.SharedNodeTestCase;
import org.junit.After;

/** Runs examples of the manual on the shared node. */
public abstract class ExampleTestCase extends SharedNodeTestCase {
  @After
  public void deleteWhatThePageMade() throws IOException {
    client().delete("/*");
    client().send("DELETE", "/_index_template/ads", null);
    client().send("DELETE", "/_index_template/chunks", null);
    client().send("DELETE", "/_index_template/listings", null);
  }

  /** What the pages take for granted: the ads of the first example, some of them reposted. */
  static void createAds() throws IOException {
    Request create = Request.allIn(Page.named("mapping.md").blocks("json").getFirst()).getFirst();
    String photos =
        """
        {'properties': {'posted': {'type': 'date'}, 'photos': {'type': 'nested', 'properties': {
          'side': {'type': 'keyword'}, 'embedding': {'type': 'stream_vector', 'dims': 3}}}}}
        """;
    String ad =
        """
        {'@timestamp': %1$d, 'posted': '2025-06-02', 'category': 'phones', 'in_stock': true,
         'embedding': %2$s, 'photos': [{'side': 'front', 'embedding': %2$s}]}
        """;
    for (String index : new String[] {"/ads", "/our-products", "/their-products"}) {
      client().put(index, create.body());
      client().put(index + "/_mapping", body(photos));
      for (int id : new int[] {1, 7, 9, 42}) {
        String vector = id == 42 ? "[1, 0, 0]" : "[0.2, 0.9, 0.1" + id + "]";
        client()
            .put(index + "/_doc/" + id + "?refresh", body(ad, System.currentTimeMillis(), vector));
      }
    }
  }

  /** Runs a program, which must succeed, and returns all that it printed. */
  static String run(String... command) throws IOException, InterruptedException {
    Process process = new ProcessBuilder(command).redirectErrorStream(true).start();
    String printed = new String(process.getInputStream().readAllBytes(), StandardCharsets.UTF_8);
    assertThat(process.waitFor()).as(printed).isZero();
    return printed;
  }
}
