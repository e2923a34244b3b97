package org.freshet.bench.pairs;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.stream.Collectors;
import java.util.stream.Gatherers;
import java.util.stream.IntStream;
import org.apache.lucene.search.TaskExecutor;
import org.freshet.bench.contender.LuceneLoad;
import org.freshet.bench.measure.SearchParameters;
import org.freshet.tools.rest.Bulk;
import org.freshet.tools.rest.JsonClient;

/** What a user does without a join: one stock {@code knn} a document, through {@code _msearch}. */
record KnnClient(JsonClient client, String index, Planted data) {
  private static final int SEARCHES_A_REQUEST = 100;

  /** Prepares the leanest requests for these documents. */
  List<byte[]> prepare(List<Integer> ids) {
    return ids.stream()
        .map(
            id ->
                """
        {}
        {"query":{"knn":{"field":"%s","query_vector":"%s","k":%s,"num_candidates":%s,"similarity":%s}},\
        "stored_fields":"_none_","docvalue_fields":["%s"]}
        """
                    .formatted(
                        LuceneLoad.VECTOR,
                        Bulk.base64(data.vectors()[id]),
                        SearchParameters.K,
                        SearchParameters.K,
                        Planted.THRESHOLD,
                        LuceneLoad.ID))
        .gather(Gatherers.windowFixed(SEARCHES_A_REQUEST))
        .map(lines -> String.join("", lines).getBytes(StandardCharsets.UTF_8))
        .toList();
  }

  /** Sends them from one client a core, and returns each search's ids. */
  List<Set<Integer>> send(List<byte[]> requests) throws IOException {
    List<Callable<JsonNode>> calls =
        requests.stream()
            .<Callable<JsonNode>>map(body -> () -> client.post("/" + index + "/_msearch", body))
            .toList();
    List<Set<Integer>> hits = new ArrayList<>();
    try (ExecutorService pool =
        Executors.newFixedThreadPool(Math.max(1, Runtime.getRuntime().availableProcessors() - 1))) {
      for (JsonNode reply : new TaskExecutor(pool).invokeAll(calls)) {
        for (JsonNode search : reply.get("responses")) {
          if (search.has("error")) {
            throw new IOException("a search has failed: " + search);
          }
          hits.add(
              search.findValues(LuceneLoad.ID).stream()
                  .map(id -> id.get(0).asInt())
                  .collect(Collectors.toSet()));
        }
      }
    }
    return hits;
  }

  /** Its pair recall. A pair counts if it is found from either end. */
  double recall() throws IOException {
    Set<Integer> ends = new HashSet<>(data.partners().keySet());
    data.partners().values().forEach(ends::addAll);
    List<Integer> ids = List.copyOf(ends);
    List<Set<Integer>> hits = send(prepare(ids));
    Map<Integer, Set<Integer>> byId = new HashMap<>();
    IntStream.range(0, ids.size()).forEach(i -> byId.put(ids.get(i), hits.get(i)));
    return data.recall((a, b) -> byId.get(a).contains(b) || byId.get(b).contains(a));
  }
}
