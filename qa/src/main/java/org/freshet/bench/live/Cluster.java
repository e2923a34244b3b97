package org.freshet.bench.live;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.apache.lucene.util.IOConsumer;
import org.apache.lucene.util.IOUtils;
import org.freshet.tools.io.FileTrees;
import org.freshet.tools.node.LocalNode;
import org.freshet.tools.rest.JsonClient;

/** Three real nodes on loopback. Each can be master, and all share a folder for snapshots. */
public final class Cluster implements Closeable {
  public static final int SIZE = 3;

  private final Path snapshots = Files.createTempDirectory("freshet-snapshots-");
  private final List<LocalNode> nodes = new ArrayList<>();
  private final List<JsonClient> clients = new ArrayList<>();

  /** {@code prepare} is given each node before it first starts. */
  public Cluster(String heap, List<String> jvmOptions, IOConsumer<LocalNode> prepare)
      throws IOException {
    Files.setPosixFilePermissions(snapshots, PosixFilePermissions.fromString("rwxrwxrwx"));
    for (int i = 0; i < SIZE; i++) {
      LocalNode.Builder builder = LocalNode.builder().heap(heap);
      jvmOptions.forEach(builder::jvmOption);
      nodes.add(
          builder
              .setting("node.name", name(i))
              .setting("discovery.type", "multi-node")
              .setting("discovery.seed_providers", "file")
              .setting("cluster.initial_master_nodes", name(0))
              .setting("path.repo", snapshots.toString())
              .install());
      prepare.accept(node(i));
      start(i);
      clients.add(new JsonClient(nodes.get(i).uri()));
    }
    awaitGreen();
  }

  /** The name that a node has in the cluster. */
  public static String name(int node) {
    return "node" + node;
  }

  /** Numbers past the last node start again with the first. */
  public LocalNode node(int node) {
    return nodes.get(node % SIZE);
  }

  /** The client of {@link #node}. */
  public JsonClient client(int node) {
    return clients.get(node % SIZE);
  }

  /** Starts a node that is down. It gets a new port, so it is told where the others are. */
  public void start(int node) throws IOException {
    List<String> others = new ArrayList<>();
    for (LocalNode other : nodes) {
      if (other.isRunning()) {
        others.add(other.transportAddress());
      }
    }
    Files.write(node(node).home().resolve("config/unicast_hosts.txt"), others);
    node(node).start();
  }

  /** Waits until every node sees all the others, and no shard is missing or moving. */
  public void awaitGreen() throws IOException {
    for (JsonClient client : clients) {
      JsonNode health =
          client.get(
              "/_cluster/health?wait_for_nodes=3&wait_for_status=green&wait_for_no_relocating_shards=true"
                  + "&wait_for_events=languid&timeout=3m&master_timeout=3m");
      if (health.get("timed_out").asBoolean()) {
        throw new IOException("the cluster is not whole: " + health);
      }
    }
  }

  @Override
  public void close() throws IOException {
    IOUtils.close(Stream.<Closeable>concat(clients.stream(), nodes.stream()).toList());
    FileTrees.delete(snapshots);
  }
}
