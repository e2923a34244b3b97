package org.freshet.tools.node;

import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.Closeable;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.lang.ProcessBuilder.Redirect;
import java.net.URI;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.apache.lucene.util.IOUtils;

/**
 * A real Elasticsearch node on loopback, in a temporary folder, with the plugin installed as a user
 * would install it. Closing it, or the end of this JVM, kills the node and deletes the folder. A
 * node that {@linkplain Builder#data keeps its data} elsewhere is first stopped in good order.
 *
 * {@snippet :
 * try (LocalNode node = LocalNode.builder().heap("512m").start();
 *     JsonClient client = new JsonClient(node.uri())) {
 *   client.get("/_cat/plugins?format=json");
 * }
 * }
 */
public final class LocalNode implements Closeable {
  private static final Duration START_TIMEOUT = Duration.ofMinutes(5);
  private static final Duration STOP_TIMEOUT = Duration.ofMinutes(1);
  private static final int LOG_LINES_IN_ERRORS = 30;
  private static final Pattern READY = Pattern.compile("recovered \\[\\d+] indices into cluster");
  private static final Pattern STARTED = Pattern.compile("\\.Node *] \\[.*] started");
  private static final Pattern KERNELS = Pattern.compile("vector kernels: (.*)");

  /** By itself, by SIGINT and by SIGTERM. */
  private static final List<Integer> ORDERLY_EXITS = List.of(0, 130, 143);

  private final Installation installation;
  private final Map<String, Object> settings;
  private final Thread cleanUp = new Thread(this::deleteOnExit, "local node clean-up");
  private DataFolder data;
  private volatile Process process;
  private URI uri;

  private LocalNode(Map<String, Object> settings) throws IOException {
    this.settings = new LinkedHashMap<>(settings);
    installation = new Installation();
    Runtime.getRuntime().addShutdownHook(cleanUp);
  }

  /** A node with the plugin, a heap of 1 GB, no security and free ports, unless changed. */
  public static Builder builder() {
    return new Builder();
  }

  /** Starts the node on the data that it has, and waits until it takes requests. */
  public void start() throws IOException {
    if (isRunning()) {
      throw new IllegalStateException("the node is already running");
    }
    // JSON is YAML, and saves quoting by hand.
    new ObjectMapper().writeValue(home().resolve("config/elasticsearch.yml").toFile(), settings);
    int earlierLog = log().length();
    ProcessBuilder command = installation.script("elasticsearch");
    process = installation.start(command.redirectOutput(Redirect.appendTo(logFile().toFile())));
    awaitStart(earlierLog);
    uri = URI.create("http://" + boundAddress("http"));
    // Clients outlive a restart.
    settings.put("http.port", uri.getPort());
  }

  /** Shuts the node down in good order, and keeps its data. */
  public void stop() throws IOException {
    try {
      askToStop();
    } finally {
      kill();
    }
  }

  /** Ends the node as a crash would, and keeps its data. */
  public void kill() {
    installation.killAll();
    process = null;
  }

  /** Stops the node and starts it on the same data and HTTP port. Shards may still recover. */
  public void restart() throws IOException {
    stop();
    start();
  }

  /** Whether the node has been started and has not ended since. */
  public boolean isRunning() {
    return process != null && process.isAlive();
  }

  /** Waits until the running node ends, and throws unless it was asked to. */
  public void awaitExit() throws IOException, InterruptedException {
    int status = process.waitFor();
    if (!ORDERLY_EXITS.contains(status)) {
      throw failure("exited with status " + status);
    }
  }

  /** Where the node takes HTTP requests. */
  public URI uri() {
    if (uri == null) {
      throw new IllegalStateException("the node has not been started");
    }
    return uri;
  }

  /** The host and port at which other nodes can join this one. */
  public String transportAddress() throws IOException {
    return boundAddress("transport");
  }

  /** The installation's folder. Files put there belong to the node from its next start. */
  public Path home() {
    return installation.home();
  }

  /** The file that {@link #log} reads. */
  public Path logFile() {
    return home().resolve("console.log");
  }

  /** All that the node has printed, over all its starts. */
  public String log() throws IOException {
    // Not readString, which throws if the node is half way through a character.
    return Files.exists(logFile())
        ? new String(Files.readAllBytes(logFile()), StandardCharsets.UTF_8)
        : "";
  }

  /** The vector kernels that the plugin said it chose. */
  public Optional<String> kernels() throws IOException {
    Matcher line = KERNELS.matcher(log());
    return line.find() ? Optional.of(line.group(1).strip()) : Optional.empty();
  }

  /** Runs a script in {@code bin}, such as {@code elasticsearch-users}, and returns its output. */
  public String runTool(String name, String... arguments) throws IOException {
    return installation.run(installation.script(name, arguments));
  }

  @Override
  public void close() throws IOException {
    delete();
    try {
      Runtime.getRuntime().removeShutdownHook(cleanUp);
    } catch (IllegalStateException _) {
      // The JVM is already exiting, and the hook will find nothing left to do.
    }
  }

  private void askToStop() throws IOException {
    try {
      if (isRunning()) {
        process.destroy();
        if (!process.waitFor(STOP_TIMEOUT)) {
          throw failure("did not stop within " + STOP_TIMEOUT.toSeconds() + " s");
        }
      }
    } catch (InterruptedException e) {
      throw interrupted();
    }
  }

  private void awaitStart(int earlierLog) throws IOException {
    long deadline = System.nanoTime() + START_TIMEOUT.toNanos();
    // Only the master logs that the cluster state is recovered, and only a lone node must be it.
    boolean alone = "single-node".equals(settings.get("discovery.type"));
    try {
      while (!process.waitFor(Duration.ofMillis(100))) {
        String log = log().substring(earlierLog);
        if (STARTED.matcher(log).find() && (!alone || READY.matcher(log).find())) {
          return;
        }
        if (System.nanoTime() - deadline > 0) {
          kill();
          throw failure("did not start within " + START_TIMEOUT.toSeconds() + " s");
        }
      }
    } catch (InterruptedException e) {
      throw interrupted();
    }
    throw failure("exited with status " + process.exitValue() + " while starting");
  }

  private String boundAddress(String kind) throws IOException {
    return Files.readAllLines(home().resolve("logs/" + kind + ".ports")).getFirst();
  }

  private IOException failure(String what) throws IOException {
    // Stack frames would push the cause out of view.
    List<String> lines = log().lines().filter(line -> !line.startsWith("\tat ")).toList();
    List<String> last =
        lines.subList(Math.max(0, lines.size() - LOG_LINES_IN_ERRORS), lines.size());
    return new IOException("Elasticsearch " + what + ". Its log ends:\n" + String.join("\n", last));
  }

  private static InterruptedIOException interrupted() {
    Thread.currentThread().interrupt();
    return new InterruptedIOException("interrupted while waiting for Elasticsearch");
  }

  private synchronized void keepDataIn(Path folder) throws IOException {
    if (settings.containsKey("path.data")) {
      throw new IllegalArgumentException("give a data folder or the setting path.data, not both");
    }
    data = new DataFolder(folder);
    installation.requireReach(data.path());
    installation.handOver(data.path());
    settings.put("path.data", data.path().toString());
  }

  /** Synchronized, because after Ctrl-C both the hook and the node's owner come here. */
  private synchronized void delete() throws IOException {
    IOUtils.close(data == null ? null : this::askToStop, installation::delete, data);
  }

  private void deleteOnExit() {
    try {
      delete();
    } catch (IOException e) {
      System.err.println("Could not delete " + home() + ": " + e);
    }
  }

  /** The choices that are made before a node is installed. */
  public static final class Builder {
    private final Map<String, Object> settings = new LinkedHashMap<>();
    private final List<String> jvmOptions = new ArrayList<>();
    private String heap = "1g";
    private boolean plugin = true;
    private Path data;

    private Builder() {
      settings.put("cluster.name", "freshet");
      settings.put("node.name", "local");
      settings.put("discovery.type", "single-node");
      settings.put("network.host", "127.0.0.1");
      // The system picks the ports, so that nodes which start together cannot collide.
      settings.put("http.port", 0);
      settings.put("transport.port", 0);
      settings.put("node.portsfile", true);
      settings.put("xpack.security.enabled", false);
      // A disk that is 90% full may have ample room, yet would get no shards.
      settings.put("cluster.routing.allocation.disk.threshold_enabled", false);
    }

    /** The heap size, as {@code -Xmx} takes it. */
    public Builder heap(String size) {
      if (!size.matches("[1-9]\\d*[mMgG]")) {
        throw new IllegalArgumentException(
            "the heap must be a size such as 512m or 2g but was [" + size + "]");
      }
      heap = size;
      return this;
    }

    /** A line of {@code elasticsearch.yml}. The value is a string, number, boolean or list. */
    public Builder setting(String name, Object value) {
      settings.put(name, value);
      return this;
    }

    /** An option for the node's JVM, such as {@code -ea}. */
    public Builder jvmOption(String option) {
      jvmOptions.add(option);
      return this;
    }

    /** A folder in which the data outlives the node: a new one, or one that served so before. */
    public Builder data(Path folder) {
      data = folder;
      return this;
    }

    /** Leaves the plugin out, for a comparison with stock Elasticsearch. */
    public Builder withoutPlugin() {
      plugin = false;
      return this;
    }

    /** Installs the node and leaves it stopped. */
    public LocalNode install() throws IOException {
      return create(false);
    }

    /** Installs the node and starts it. */
    public LocalNode start() throws IOException {
      return create(true);
    }

    private LocalNode create(boolean start) throws IOException {
      LocalNode node = new LocalNode(settings);
      try {
        if (data != null) {
          node.keepDataIn(data);
        }
        node.installation.unpack(Artifacts.distributionZip());
        if (plugin) {
          node.installation.installPlugin(Artifacts.pluginZip());
        }
        List<String> options = new ArrayList<>(List.of("-Xms" + heap, "-Xmx" + heap));
        options.addAll(jvmOptions);
        Files.write(node.home().resolve("config/jvm.options.d/local.options"), options);
        if (start) {
          node.start();
        }
        return node;
      } catch (IOException | RuntimeException e) {
        node.close();
        throw e;
      }
    }
  }
}
