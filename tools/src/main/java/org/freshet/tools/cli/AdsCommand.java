package org.freshet.tools.cli;

import java.io.IOException;
import java.nio.file.Path;
import java.time.Instant;
import java.util.EnumMap;
import java.util.Map;
import java.util.concurrent.Callable;
import org.freshet.tools.ads.AdIndex;
import org.freshet.tools.ads.AdServer;
import org.freshet.tools.ads.AdTable;
import org.freshet.tools.ads.Sample;
import org.freshet.tools.ads.Strength;
import org.freshet.tools.load.Outcome;
import org.freshet.tools.node.Artifacts;
import org.freshet.tools.node.LocalNode;
import org.freshet.tools.rest.Index;
import org.freshet.tools.rest.JsonClient;
import org.freshet.tools.table.Table;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** Serves the classified-ads page. */
@Command(
    name = "ads",
    sortOptions = false,
    abbreviateSynopsis = true,
    description =
        "Serve a classified-ads search page on 127.0.0.1. Without --url it runs a node of its own, whose data Ctrl-C deletes.",
    footer = ClusterOptions.FOOTER)
final class AdsCommand implements Callable<Integer> {
  private static final int SAMPLE_ADS = 10_000;

  @Parameters(
      arity = "0..1",
      paramLabel = "FILE",
      description =
          "A table of ads or a folder of photos (default: generated listings of Fashion-MNIST photos).")
  Path file;

  @Option(
      names = "--column",
      paramLabel = "PART=COLUMN",
      description =
          "The column of the id, title, description, category, price, currency, time or photo (default: by its name).")
  Map<AdTable.Part, String> columns = new EnumMap<>(AdTable.Part.class);

  @Option(
      names = "--weak-below",
      paramLabel = "CLUE=COSINE",
      description =
          "The cosine below which a match by text or by photo is shown as weak (default: by the encoder).")
  Map<Strength.Clue, Double> weakBelow = new EnumMap<>(Strength.Clue.class);

  @Option(
      names = "--port",
      paramLabel = "N",
      description = "The page's port; 0 for any (default: ${DEFAULT-VALUE}).")
  int port = 8080;

  @Option(
      names = "--index",
      paramLabel = "NAME",
      description = "The index that keeps the ads (default: ${DEFAULT-VALUE}).")
  String name = "freshet-ads";

  @Mixin ClusterOptions cluster = new ClusterOptions();
  @Mixin ModelOptions models = new ModelOptions();
  @Mixin FileOptions files = new FileOptions();

  @Override
  public Integer call() throws IOException, InterruptedException {
    // What can be wrong is found out before the node starts.
    if (cluster.url == null && Artifacts.isPackaged()) {
      throw new IllegalArgumentException(
          "the tools zip holds no Elasticsearch, so ads needs the --url of a cluster with the plugin");
    }
    Ports.requireFree(port);
    if (file == null && !columns.isEmpty()) {
      throw new IllegalArgumentException("--column needs a FILE");
    }
    if (!weakBelow.values().stream().allMatch(cosine -> Math.abs(cosine) <= 1)) {
      throw new IllegalArgumentException("--weak-below must be from -1 to 1 but was " + weakBelow);
    }
    Table table = file == null ? null : AdTable.of(files.table(file), columns, System.out::println);
    Sample sample = file == null && cluster.url == null ? sample() : null;
    if (cluster.url == null) {
      System.out.println("Starting Elasticsearch " + Artifacts.elasticsearchVersion() + " ...");
    }
    try (LocalNode node = cluster.url == null ? LocalNode.builder().start() : null;
        JsonClient client = node == null ? cluster.connect() : new JsonClient(node.uri())) {
      AdIndex ads = new AdIndex(new Index(client, name), models.models());
      if (table != null) {
        Outcome outcome = ads.load(table, files.spelling(), files.rejectsOf(file));
        System.out.println(outcome.summary(name));
      } else if (!ads.isLoaded()) {
        System.out.println("Loading generated listings. Photos: " + Sample.CREDIT + ".");
        ads.load(sample == null ? sample() : sample);
      }
      try (AdServer server = new AdServer(ads, port, weakBelow)) {
        System.out.println("Open " + server.uri() + " in a browser. Ctrl-C stops it.");
        if (node == null) {
          Thread.currentThread().join();
        } else {
          node.awaitExit();
        }
      }
      return 0;
    }
  }

  private static Sample sample() throws IOException {
    return Sample.generate(SAMPLE_ADS, Instant.now());
  }
}
