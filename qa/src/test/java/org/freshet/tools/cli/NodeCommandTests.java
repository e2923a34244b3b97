package org.freshet.tools.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.BufferedReader;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.ArrayList;
import java.util.List;
import org.freshet.qa.SlowSuite;
import org.freshet.tools.node.Artifacts;
import org.freshet.tools.rest.JsonClient;
import org.junit.After;
import org.junit.Rule;
import org.junit.Test;
import org.junit.rules.TemporaryFolder;

/** The command in a process of its own, which is ended by a signal. */
public class NodeCommandTests {
  private static final String READY = "Ready at ";

  @Rule public final TemporaryFolder temporary = new TemporaryFolder();

  private final List<Process> started = new ArrayList<>();

  @After
  public void stopAll() throws InterruptedException {
    for (Process process : started) {
      process.destroy();
      process.waitFor();
    }
  }

  @Test
  public void theDataOutlivesTheNode() throws Exception {
    SlowSuite.only();
    Files.setPosixFilePermissions(
        temporary.getRoot().toPath(), PosixFilePermissions.fromString("rwxr-xr-x"));
    Process first = node();
    try (JsonClient client = connect(first)) {
      // Under this setting a crash would lose the document.
      client.put(
          "/kept",
          """
          {"settings": {"translog.durability": "async", "translog.sync_interval": "1h"},
           "mappings": {"properties": {"v": {"type": "stream_vector", "dims": 2}}}}
          """);
      Process second = node();
      assertThat(second.inputReader().readAllAsString()).contains("another node is running on");
      assertThat(second.waitFor()).isEqualTo(1);
      client.put("/kept/_doc/1", "{\"v\": [1, 2]}");
    }
    List<ProcessHandle> processes = first.descendants().toList();
    stopAll();
    assertThat(processes).isNotEmpty().noneMatch(ProcessHandle::isAlive);

    try (JsonClient client = connect(node())) {
      String knn = "{\"knn\": {\"field\": \"v\", \"query_vector\": [1, 1], \"k\": 1}}";
      assertThat(client.post("/kept/_search", knn).findValuesAsText("_id")).containsExactly("1");
    }
  }

  private Process node() throws IOException {
    Process process =
        new ProcessBuilder(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-Dai.djl.offline=true",
                "-DOPT_OUT_TRACKING=true",
                "-Dfreshet.home=" + Artifacts.home(),
                "-cp",
                System.getProperty("java.class.path"),
                Main.class.getName(),
                "node",
                "--port=0",
                "--heap=512m",
                "--jvm-option=-XX:TieredStopAtLevel=1",
                "--data=my data")
            .directory(temporary.getRoot())
            .redirectErrorStream(true)
            .start();
    started.add(process);
    return process;
  }

  private static JsonClient connect(Process node) throws IOException {
    BufferedReader output = node.inputReader();
    StringBuilder printed = new StringBuilder();
    for (String line = output.readLine(); line != null; line = output.readLine()) {
      if (line.startsWith(READY)) {
        assertThat(line).startsWith(READY + "http://127.0.0.1:");
        return new JsonClient(URI.create(line.substring(READY.length())));
      }
      printed.append(line).append('\n');
    }
    throw new AssertionError("the node did not start:\n" + printed);
  }
}
