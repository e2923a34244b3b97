package org.freshet.tools.demo;

import com.fasterxml.jackson.databind.JsonNode;
import com.google.errorprone.annotations.FormatMethod;
import java.io.IOException;
import java.io.PrintStream;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.Function;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import me.tongfei.progressbar.ProgressBar;
import org.freshet.tools.data.Dataset;
import org.freshet.tools.data.Label;
import org.freshet.tools.io.Progress;
import org.freshet.tools.rest.Bulk;
import org.freshet.tools.rest.JsonClient;

/** Indexes labelled text as a month-long stream, and shows four searches with their recall. */
public final class Demo {
  private static final String INDEX = "glosses";
  private static final int K = 10;
  private static final int CANDIDATES = 100;
  private static final int HITS_SHOWN = 5;
  private static final int TEXT_WIDTH = 64;
  private static final Duration STREAM = Duration.ofDays(30);
  private static final Duration WINDOW = Duration.ofDays(7);

  private final JsonClient client;
  private final Dataset data;
  private final PrintStream out;
  private final Instant now = Instant.now().truncatedTo(ChronoUnit.SECONDS);

  /** One search: its body for a query vector, and its filter as exact search runs it. */
  private record Subset(String title, Function<float[], Object> request, IntPredicate accepts) {}

  /** A demo of this data on that node. */
  public Demo(JsonClient client, Dataset data, PrintStream out) {
    this.client = client;
    this.data = data;
    this.out = out;
  }

  /** Creates the index and fills it. */
  public void index() throws IOException {
    client.put(
        "/" + INDEX,
        """
        { "mappings": { "properties": {
          "@timestamp": { "type": "date" },
          "category":   { "type": "keyword" },
          "word":       { "type": "keyword" },
          "gloss":      { "type": "text" },
          "embedding":  { "type": "stream_vector", "dims": %s, "similarity": "%s" } } } }
        """
            .formatted(data.dims(), data.similarity()));
    try (ProgressBar bar = Progress.bar("Indexing", data.size())) {
      for (Bulk request : Bulk.of(data.size(), this::document)) {
        request.send(client, INDEX);
        bar.stepBy(request.size());
      }
      client.post("/" + INDEX + "/_refresh", null);
    }
    print(
        "Indexed %,d glosses as stream_vector, with generated timestamps over the last %d days.",
        client.get("/" + INDEX + "/_count").path("count").asLong(), STREAM.toDays());
  }

  /** Prints a plain, a filtered and a time-window knn for one text, and a subset_knn with both. */
  public void search(String text, float[] vector, String category) throws IOException {
    Instant since = now.minus(WINDOW);
    Object term = Map.of("term", Map.of("category", category));
    Object bounds = Map.of("gte", since.toString());
    Object range = Map.of("range", Map.of("@timestamp", bounds));
    IntPredicate inCategory = id -> data.labels().get(id).category().equals(category);
    IntPredicate recent = id -> !timestamp(id).isBefore(since);
    String lastDays = "the last " + WINDOW.toDays() + " days";
    List<Subset> subsets =
        List.of(
            new Subset("all glosses", query -> knn(query, List.of()), _ -> true),
            new Subset("category " + category, query -> knn(query, List.of(term)), inCategory),
            new Subset(lastDays, query -> knn(query, List.of(range)), recent),
            new Subset(
                "category " + category + " and " + lastDays + ", by subset_knn",
                query -> subsetKnn(query, term, bounds),
                inCategory.and(recent)));
    for (Subset subset : subsets) {
      print("%nNearest to \"%s\" in %s:", text, subset.title());
      JsonNode hits = hits(vector, subset);
      hits.valueStream().limit(HITS_SHOWN).forEach(this::printHit);
      if (hits.isEmpty()) {
        print("  no gloss matches");
      }
    }
    print(
        "%nRecall@%d against exact search for %d glosses not in the index (knn at num_candidates %d):",
        K, data.queries().length, CANDIDATES);
    for (Subset subset : subsets) {
      long size = IntStream.range(0, data.size()).filter(subset.accepts()).count();
      if (size > 0) {
        print("  %.3f  %s (%,d)", recall(subset), subset.title(), size);
      }
    }
  }

  private double recall(Subset subset) throws IOException {
    Dataset exact = data.among(subset.accepts(), Dataset.TRUTH_DEPTH);
    double sum = 0;
    for (int query = 0; query < data.queries().length; query++) {
      int[] ids =
          hits(data.queries()[query], subset)
              .valueStream()
              .mapToInt(hit -> hit.path("_id").asInt())
              .toArray();
      sum += exact.recall(query, ids, K);
    }
    return sum / data.queries().length;
  }

  private JsonNode hits(float[] vector, Subset subset) throws IOException {
    String path = "/" + INDEX + "/_search?allow_partial_search_results=false";
    return client.post(path, subset.request().apply(vector)).at("/hits/hits");
  }

  private static Object knn(float[] vector, List<Object> filters) {
    Map<String, Object> knn =
        Map.of(
            "field", "embedding",
            "query_vector", vector,
            "k", K,
            "num_candidates", CANDIDATES,
            "filter", filters);
    return Map.of("knn", knn, "size", K);
  }

  private static Object subsetKnn(float[] vector, Object filter, Object timeRange) {
    Map<String, Object> query =
        Map.of(
            "field", "embedding",
            "query_vector", vector,
            "filter", filter,
            "time_range", timeRange);
    return Map.of("query", Map.of("subset_knn", query), "size", K);
  }

  private Object document(int id) {
    Label label = data.labels().get(id);
    return Map.of(
        "@timestamp", timestamp(id).toString(),
        "category", label.category(),
        "word", label.title(),
        "gloss", label.text(),
        "embedding", Bulk.base64(data.base()[id]));
  }

  private Instant timestamp(int id) {
    return now.minusSeconds(STREAM.toSeconds() * (data.size() - 1 - id) / data.size());
  }

  private void printHit(JsonNode hit) {
    JsonNode source = hit.path("_source");
    String text = source.path("word").asText() + ": " + source.path("gloss").asText();
    print(
        "  %.3f  %.10s  %-15s %s",
        hit.path("_score").asDouble(),
        source.path("@timestamp").asText(),
        source.path("category").asText(),
        text.length() <= TEXT_WIDTH ? text : text.substring(0, TEXT_WIDTH - 3) + "...");
  }

  @FormatMethod
  private void print(String format, Object... values) {
    out.println(String.format(Locale.ROOT, format, values));
  }
}
