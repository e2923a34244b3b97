package org.freshet.docs;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.util.List;
import org.freshet.rest.SharedNodeTestCase;
import org.junit.After;

/** Runs examples of the manual on the shared node. */
public abstract class ExampleTestCase extends SharedNodeTestCase {
  @After
  public void deleteWhatThePagesMade() throws IOException {
    client().delete("/*");
    for (String template : List.of("chunks", "feed")) {
      client().send("DELETE", "/_index_template/" + template, null);
    }
  }

  /** What the pages take for granted: the README's first search. Returns what that printed. */
  static String createAds() throws IOException, InterruptedException {
    return runCurlBlock(Page.readme());
  }

  /** Sends the requests by which a page adds documents. */
  static void addDocumentsOf(Page page) throws IOException {
    for (Request request : Request.allIn(page.blocks("json").getFirst())) {
      client().put(request.path(), request.body());
    }
  }

  static String runCurlBlock(Page page) throws IOException, InterruptedException {
    String script =
        page.blocks("sh").stream()
            .filter(block -> block.contains("curl"))
            .findFirst()
            .orElseThrow();
    return run(
        "bash", "-eo", "pipefail", "-c", script.replace("localhost:9200", url().getAuthority()));
  }

  /** Runs a program, which must succeed, and returns all that it printed. */
  static String run(String... command) throws IOException, InterruptedException {
    Process process = new ProcessBuilder(command).redirectErrorStream(true).start();
    String printed = new String(process.getInputStream().readAllBytes(), StandardCharsets.UTF_8);
    assertThat(process.waitFor()).as(printed).isZero();
    return printed;
  }
}
