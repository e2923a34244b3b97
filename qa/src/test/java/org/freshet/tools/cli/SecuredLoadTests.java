package org.freshet.tools.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.freshet.qa.SlowSuite;
import org.freshet.tools.node.LocalNode;
import org.freshet.tools.rest.Connection;
import org.freshet.tools.rest.JsonClient;
import org.junit.Rule;
import org.junit.Test;
import org.junit.rules.TemporaryFolder;

/** The command as a process, against a node that wants credentials and has no room to queue. */
public class SecuredLoadTests {
  private static final int ROWS = 20_000;
  private static final String WRITER =
      """
      writer:
        indices:
          - names: [v]
            privileges: [create_index, index, view_index_metadata]
      """;

  @Rule public final TemporaryFolder temporary = new TemporaryFolder();

  @Test
  public void aWriterLoadsEveryRowThroughRejections() throws Exception {
    SlowSuite.only();
    Path file = temporary.newFile("v.csv").toPath();
    Files.writeString(
        file, IntStream.range(0, ROWS).mapToObj(i -> i + ".5,1\n").collect(Collectors.joining()));
    try (LocalNode node =
        LocalNode.builder()
            .setting("xpack.security.enabled", true)
            .setting("indexing_pressure.memory.limit", "1mb")
            .setting("thread_pool.write.size", 1)
            .setting("thread_pool.write.queue_size", 1)
            .install()) {
      node.runTool("elasticsearch-users", "useradd", "admin", "-p", "password", "-r", "superuser");
      Files.writeString(node.home().resolve("config/roles.yml"), WRITER);
      node.runTool("elasticsearch-users", "useradd", "writer", "-p", "password", "-r", "writer");
      node.start();
      Map<String, String> admin = Map.of("FRESHET_USER", "admin", "FRESHET_PASSWORD", "password");
      try (JsonClient client = Connection.open(node.uri(), null, admin)) {
        assertThat(load(node.uri(), file, Map.of())).contains("status 401", "FRESHET_API_KEY");
        assertThat(
                load(
                    node.uri(),
                    file,
                    Map.of("FRESHET_USER", "writer", "FRESHET_PASSWORD", "password")))
            .contains("Loaded 20,000 rows");
        assertThat(load(node.uri(), file, admin)).contains("20,000 replaced");
        assertThat(client.get("/v/_count").path("count").asInt()).isEqualTo(ROWS);
      }
    }
  }

  private String load(URI url, Path file, Map<String, String> environment)
      throws IOException, InterruptedException {
    ProcessBuilder command =
        new ProcessBuilder(
            System.getProperty("java.home") + "/bin/java",
            "-cp",
            System.getProperty("java.class.path"),
            Main.class.getName(),
            "load",
            file.toString(),
            "--index=v",
            "--url=" + url);
    command.environment().keySet().removeIf(name -> name.startsWith("FRESHET_"));
    command.environment().putAll(environment);
    Process process = command.directory(temporary.getRoot()).redirectErrorStream(true).start();
    String output = new String(process.getInputStream().readAllBytes(), UTF_8);
    process.waitFor();
    return output;
  }
}
