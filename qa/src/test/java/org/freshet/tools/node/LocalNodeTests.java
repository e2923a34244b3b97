package org.freshet.tools.node;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.freshet.qa.SlowSuite;
import org.freshet.tools.rest.JsonClient;
import org.junit.Test;

/** The life of a node, apart from anything that the plugin does. */
public class LocalNodeTests {
  @Test
  public void survivesACrashAndLeavesNothingBehind() throws IOException {
    SlowSuite.only();
    Path home;
    List<ProcessHandle> earlier = ProcessHandle.current().descendants().toList();
    List<ProcessHandle> processes;
    try (LocalNode node =
            LocalNode.builder()
                .withoutPlugin()
                .heap("512m")
                .jvmOption("-XX:TieredStopAtLevel=1")
                .start();
        JsonClient client = new JsonClient(node.uri())) {
      home = node.home();
      assertThat(node.uri().getHost()).isEqualTo("127.0.0.1");
      client.put("/notes/_doc/1", Map.of("text", "kept"));
      assertThat(client.send("GET", "/absent/_search", null).status()).isEqualTo(404);

      node.kill();
      assertThat(node.isRunning()).isFalse();
      node.start();
      client.get("/_cluster/health/notes?wait_for_status=yellow");
      assertThat(client.get("/notes/_doc/1").at("/_source/text").asText()).isEqualTo("kept");

      processes = ProcessHandle.current().descendants().filter(p -> !earlier.contains(p)).toList();
      node.stop();
      assertThat(node.log()).contains("] closed");
    }
    assertThat(processes).isNotEmpty().noneMatch(ProcessHandle::isAlive);
    assertThat(home).doesNotExist();
  }

  @Test
  public void failureToStartQuotesTheCause() {
    assertThatThrownBy(() -> LocalNode.builder().withoutPlugin().jvmOption("-XX:+Absent").start())
        .isInstanceOf(IOException.class)
        .hasMessageContaining("Unrecognized VM option 'Absent'");
  }
}
