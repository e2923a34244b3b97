package org.freshet.tools.cli;

import java.io.IOException;
import java.util.concurrent.Callable;
import org.freshet.tools.data.Dataset;
import org.freshet.tools.data.Datasets;
import org.freshet.tools.demo.Demo;
import org.freshet.tools.encode.SentenceEncoder;
import org.freshet.tools.io.Cache;
import org.freshet.tools.node.Artifacts;
import org.freshet.tools.node.LocalNode;
import org.freshet.tools.rest.JsonClient;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** Runs the demo on a node of its own. */
@Command(
    name = "demo",
    description = "Index WordNet glosses on a throwaway node with the plugin, and search them.")
final class DemoCommand implements Callable<Integer> {
  private static final int MIN_GLOSSES = 100;
  private static final int RECALL_QUERIES = 200;

  @Option(
      names = "--query",
      paramLabel = "TEXT",
      description = "What to search for (default: ${DEFAULT-VALUE}).")
  String query = "a small stream of fresh water";

  @Option(
      names = "--category",
      paramLabel = "NAME",
      description = "The WordNet category of the filtered search (default: ${DEFAULT-VALUE}).")
  String category = "noun.animal";

  @Option(
      names = "--glosses",
      paramLabel = "N",
      description = "How many glosses to index, of about 117,000 (default: ${DEFAULT-VALUE}).")
  int glosses = 20_000;

  @Override
  public Integer call() throws IOException {
    if (glosses < MIN_GLOSSES) {
      throw new IllegalArgumentException(
          "--glosses must be at least " + MIN_GLOSSES + " but was " + glosses);
    }
    if (query.isBlank()) {
      throw new IllegalArgumentException("--query must not be blank");
    }
    if (!Datasets.wordNetCategories().contains(category)) {
      throw new IllegalArgumentException(
          "--category must be one of %s but was [%s]"
              .formatted(Datasets.wordNetCategories(), category));
    }
    System.out.println("Text: WordNet 3.1, by Princeton University. Model: all-MiniLM-L6-v2.");
    Dataset data = new Datasets(Cache.standard()).wordNetSample(glosses, RECALL_QUERIES);
    float[] queryVector;
    try (SentenceEncoder encoder = new SentenceEncoder()) {
      queryVector = encoder.encode(query);
    }

    System.out.println(
        "Installing the plugin in Elasticsearch %s and starting it ..."
            .formatted(Artifacts.elasticsearchVersion()));
    try (LocalNode node = LocalNode.builder().start();
        JsonClient client = new JsonClient(node.uri())) {
      Demo demo = new Demo(client, data, System.out);
      demo.index();
      demo.search(query, queryVector, category);
      String kernels =
          node.kernels().orElseThrow(() -> new IOException("the node logged no vector kernels"));
      System.out.println("\nVector kernels on the node: " + kernels);
    }
    System.out.println("The node is stopped. ./freshet node starts one that stays up.");
    return 0;
  }
}
