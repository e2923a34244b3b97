package org.freshet.tools.cli;

import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import org.freshet.tools.node.Artifacts;
import org.freshet.tools.node.LocalNode;
import org.freshet.tools.rest.JsonClient;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** Keeps a node running. */
@Command(
    name = "node",
    description =
        "Keep a local node with the plugin running. Ctrl-C stops it, and without --data deletes its data.")
final class NodeCommand implements Callable<Integer> {
  @Option(
      names = "--port",
      paramLabel = "N",
      description = "HTTP port on 127.0.0.1; 0 for any (default: the first free one from 9200).")
  Integer port;

  @Option(
      names = "--data",
      paramLabel = "DIR",
      description = "A folder that keeps the indices for the next start; created if need be.")
  Path data;

  @Option(names = "--heap", paramLabel = "SIZE", description = "Heap size (default: 1g).")
  String heap = "1g";

  @Option(names = "-E", paramLabel = "NAME=VALUE", description = "An Elasticsearch setting.")
  Map<String, String> settings = new LinkedHashMap<>();

  @Option(names = "--jvm-option", paramLabel = "OPTION", description = "An option for its JVM.")
  List<String> jvmOptions = new ArrayList<>();

  @Override
  public Integer call() throws IOException, InterruptedException {
    LocalNode.Builder builder =
        LocalNode.builder()
            .heap(heap)
            .data(data)
            .setting("http.port", port == null ? "9200-9300" : Ports.requireFree(port));
    settings.forEach(builder::setting);
    jvmOptions.forEach(builder::jvmOption);
    System.out.println("Starting Elasticsearch " + Artifacts.elasticsearchVersion() + " ...");
    try (LocalNode node = builder.start()) {
      if (data != null) {
        awaitShards(node);
      }
      System.out.println("Ready at " + node.uri());
      node.kernels().ifPresent(kernels -> System.out.println("Vector kernels: " + kernels));
      System.out.println("Log: " + node.logFile());
      System.out.println(
          data == null
              ? "Ctrl-C stops the node and deletes its data. --data DIR would keep it."
              : "Ctrl-C stops the node. Its data stays in " + data + ".");
      node.awaitExit();
      return 0;
    }
  }

  /** A search that came before the shards were open would fail. */
  private static void awaitShards(LocalNode node) throws IOException {
    try (JsonClient client = new JsonClient(node.uri())) {
      String health = "/_cluster/health?wait_for_status=yellow&timeout=60s";
      if (client.send("GET", health, null).body().path("timed_out").asBoolean()) {
        System.out.println("Some shards are not open yet; see GET _cluster/allocation/explain.");
      }
    }
  }
}
