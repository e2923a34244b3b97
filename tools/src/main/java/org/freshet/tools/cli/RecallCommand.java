package org.freshet.tools.cli;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.Callable;
import org.freshet.tools.encode.Models;
import org.freshet.tools.encode.Recipe;
import org.freshet.tools.encode.TextEncoder;
import org.freshet.tools.load.Mappings;
import org.freshet.tools.load.QueryFile;
import org.freshet.tools.rest.Index;
import org.freshet.tools.rest.JsonClient;
import org.freshet.tools.search.Subset;
import org.freshet.tools.search.VectorFields;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Spec;

/** Prints what the recall route measures, for a file of queries or for stored documents. */
@Command(
    name = "recall",
    sortOptions = false,
    abbreviateSynopsis = true,
    description = "Measure the recall and the time of some settings against an exact search.",
    footer = ClusterOptions.FOOTER)
final class RecallCommand implements Callable<Integer> {
  private static final int DEFAULT_SAMPLE = 100;

  /** As many as the route takes at any number of dimensions. */
  private static final int DEFAULT_FROM_FILE = 1000;

  @Option(
      names = "--index",
      required = true,
      paramLabel = "NAME",
      description = "An index or alias with a stream_vector or a dense_vector.")
  String name;

  @Option(
      names = "--queries",
      paramLabel = "FILE",
      description =
          "Vectors, or texts for the index's encoder: a file that load reads, or a .txt file with"
              + " a query a line (default: stored documents).")
  Path file;

  @Option(
      names = "--column",
      paramLabel = "NAME",
      description = "The column of the file that holds the queries (default: detected).")
  String column;

  @Option(
      names = "--sample",
      paramLabel = "N",
      description =
          "How many queries to take (default: "
              + DEFAULT_SAMPLE
              + " documents, or the first "
              + DEFAULT_FROM_FILE
              + " of a file).")
  Integer sample;

  @Option(
      names = "--field",
      paramLabel = "NAME",
      description = "The vector field, if there are several.")
  String field;

  @Option(
      names = {"-k", "--k"},
      paramLabel = "N",
      description = "How many of the nearest are to be found (default: ${DEFAULT-VALUE}).")
  int k = 10;

  @Option(
      names = "--target-recall",
      paramLabel = "R",
      split = ",",
      description = "Targets to measure through subset_knn.")
  List<Float> targets = new ArrayList<>();

  @Option(
      names = "--num-candidates",
      paramLabel = "N",
      split = ",",
      description = "Numbers of candidates to measure through knn (default: a few of each kind).")
  List<Integer> candidates = new ArrayList<>();

  @Option(
      names = "--text-model",
      paramLabel = "FILE",
      description = "The index's text model, if its file has moved.")
  String textModel;

  @Mixin SubsetOptions subset = new SubsetOptions();
  @Mixin DialectOptions dialect = new DialectOptions();
  @Mixin ClusterOptions cluster = new ClusterOptions();
  @Spec CommandSpec spec;

  @Override
  public Integer call() throws IOException {
    Map<String, Object> request = requestOfOptions();
    QueryFile queries =
        file == null
            ? null
            : QueryFile.read(
                dialect.tableOrLines(file),
                column,
                Objects.requireNonNullElse(sample, DEFAULT_FROM_FILE));
    try (JsonClient client = cluster.connect()) {
      Index index = new Index(client, name);
      Subset among = subset.in(index);
      if (!among.isAll()) {
        request.put("filter", among.asFilters());
      }
      if (queries != null && !queries.texts().isEmpty()) {
        request.putAll(encoded(mapping(index), queries.texts()));
      } else {
        // The mapping takes a privilege of its own, so it is read only when it is needed.
        request.put("field", field == null ? onlyOne(Mappings.denseFields(mapping(index))) : field);
        if (queries == null) {
          request.put("sample", Objects.requireNonNullElse(sample, DEFAULT_SAMPLE));
        } else {
          request.put("query_vectors", queries.vectors());
        }
      }
      print(request, index.call("measure", "POST", "/_freshet/recall", request));
    }
    if (queries == null) {
      System.out.println(
          "The queries were stored documents, which are easier than real ones."
              + " Give your own with --queries.");
    } else if (queries.hasMore()) {
      System.out.println("Only the start of " + file + " was read. --sample takes more.");
    }
    return 0;
  }

  private Map<String, Object> requestOfOptions() {
    if (sample != null && sample < 1) {
      throw badUsage("--sample must be at least 1 but was " + sample);
    } else if (column != null && file == null) {
      throw badUsage("--column needs --queries");
    }
    Map<String, Object> request = new LinkedHashMap<>(Map.of("k", k));
    List<Object> settings = new ArrayList<>();
    targets.forEach(target -> settings.add(Map.of("target_recall", target)));
    candidates.forEach(count -> settings.add(Map.of("num_candidates", count)));
    if (!settings.isEmpty()) {
      request.put("settings", settings);
    }
    return request;
  }

  private ParameterException badUsage(String message) {
    return new ParameterException(spec.commandLine(), message);
  }

  private static JsonNode mapping(Index index) throws IOException {
    return VectorFields.of(index).mapping();
  }

  private String onlyOne(List<String> fields) {
    if (fields.isEmpty()) {
      throw new IllegalArgumentException(
          "[" + name + "] has no field of type stream_vector or dense_vector");
    }
    return VectorFields.choose("--field", field, fields);
  }

  /** The field that takes these texts, and their vectors, as members of the request. */
  private Map<String, Object> encoded(JsonNode mapping, List<String> texts) throws IOException {
    Map<String, Recipe> recipes = Recipe.allIn(mapping);
    List<String> able =
        Mappings.denseFields(mapping).stream()
            .filter(dense -> recipes.containsKey(dense) && !recipes.get(dense).takesImages())
            .toList();
    if (able.isEmpty()) {
      throw new IllegalArgumentException(
          "%s holds texts, but no dense field of [%s] was loaded with --text; give vectors"
              .formatted(file, name));
    }
    String chosen = onlyOne(able);
    Recipe recipe =
        new Models(textModel, null, List.of(), null).confirm(chosen, recipes.get(chosen));
    try (TextEncoder encoder = recipe.openText()) {
      List<Object> vectors = encoder.encodeAll(texts).stream().filter(Objects::nonNull).toList();
      if (vectors.isEmpty()) {
        throw new IllegalArgumentException(recipe + " knows none of the words in " + file);
      } else if (vectors.size() < texts.size()) {
        System.out.println(
            "Texts left out because the encoder knows none of their words: "
                + (texts.size() - vectors.size()));
      }
      return Map.of("field", chosen, "query_vectors", vectors);
    }
  }

  private void print(Map<String, Object> request, JsonNode reply) throws IOException {
    if (reply.path("queries").asInt() == 0) {
      throw new IOException(
          "nothing to measure: %s documents of [%s] have a vector in [%s]%s"
              .formatted(
                  reply.path("documents").asLong(),
                  name,
                  request.get("field"),
                  request.containsKey("filter") ? " and match the filter" : ""));
    }
    System.out.printf(
        Locale.ROOT,
        "Field [%s] of [%s]: the nearest %d of %,d documents, for %,d queries.%n%n%s%n",
        request.get("field"),
        name,
        k,
        reply.path("documents").asLong(),
        reply.path("queries").asInt(),
        RecallTable.of(reply));
  }
}
