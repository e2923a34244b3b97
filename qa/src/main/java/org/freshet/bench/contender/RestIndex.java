package org.freshet.bench.contender;

import static org.freshet.bench.contender.LuceneLoad.ID;
import static org.freshet.bench.contender.LuceneLoad.VECTOR;
import static org.freshet.bench.measure.SearchParameters.K;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.net.URI;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.concurrent.Callable;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import org.apache.hc.client5.http.classic.methods.HttpPost;
import org.apache.hc.client5.http.impl.classic.CloseableHttpClient;
import org.apache.hc.client5.http.impl.classic.HttpClients;
import org.apache.hc.client5.http.impl.io.PoolingHttpClientConnectionManagerBuilder;
import org.apache.hc.core5.http.ClassicHttpResponse;
import org.apache.hc.core5.http.ContentType;
import org.apache.hc.core5.http.HttpStatus;
import org.apache.hc.core5.http.io.entity.ByteArrayEntity;
import org.apache.lucene.search.TaskExecutor;
import org.apache.lucene.util.IOUtils;
import org.freshet.bench.measure.Entrant.Knob;
import org.freshet.bench.measure.SearchParameters;
import org.freshet.bench.measure.Searchable;
import org.freshet.tools.data.Dataset;
import org.freshet.tools.data.Similarity;
import org.freshet.tools.rest.Bulk;
import org.freshet.tools.rest.JsonClient;

/** A contender's index on a node. Closing it deletes the index. */
public final class RestIndex implements Searchable {
  private static final ObjectMapper JSON = new ObjectMapper();
  private static final int MAX_CONNECTIONS = 1024;

  private final LuceneContender contender;
  private final String name;
  private final int shards;
  private final String path;
  private final URI searchUri;
  private final JsonClient admin;

  /** Blocking, since the asynchronous client's hand-overs would take much of a search's time. */
  private final CloseableHttpClient searches =
      HttpClients.createMinimal(
          PoolingHttpClientConnectionManagerBuilder.create()
              .setMaxConnPerRoute(MAX_CONNECTIONS)
              .setMaxConnTotal(MAX_CONNECTIONS)
              .build());

  private Boolean earlyTermination;

  /** A handle on the index of this name, which {@link #recreate} makes. */
  public RestIndex(URI node, String name, LuceneContender contender) {
    this(node, name, contender, 1);
  }

  /** The same with more than one shard. */
  public RestIndex(URI node, String name, LuceneContender contender, int shards) {
    this.shards = shards;
    this.contender = contender;
    this.name = name;
    path = "/" + name;
    searchUri = node.resolve(path + "/_search?allow_partial_search_results=false");
    admin = new JsonClient(node);
  }

  /** The requests that load a data set into any contender's index. */
  public static List<Bulk> documents(Dataset data) throws IOException {
    return Bulk.of(data.size(), id -> Map.of(ID, id, VECTOR, Bulk.base64(data.base()[id])));
  }

  /** Makes the index anew, empty. */
  public void recreate(Dataset data) throws IOException {
    recreate(data.dims(), data.similarity(), Map.of());
  }

  /** Makes the index anew, empty, with these fields beside the vector and the id. */
  public void recreate(int dims, Similarity similarity, Map<String, Object> moreFields)
      throws IOException {
    Map<String, Object> vector = new HashMap<>(contender.mapping());
    vector.put("dims", dims);
    vector.put("similarity", similarity.toString());
    Map<String, Object> fields = new HashMap<>(moreFields);
    fields.putAll(Map.of(VECTOR, vector, ID, Map.of("type", "integer")));
    admin.delete(path + "?ignore_unavailable=true");
    admin.put(
        path,
        Map.of(
            "settings",
            Map.of("number_of_shards", shards, "number_of_replicas", 0),
            "mappings",
            Map.of("properties", fields)));
    earlyTermination = null;
  }

  /** Sends the documents, and returns when they are one searchable segment. */
  public void loadAndMerge(List<Bulk> documents) throws IOException {
    load(documents);
    merge(documents.stream().mapToInt(Bulk::size).sum());
  }

  /** Sends the documents from one client a core. */
  public void load(List<Bulk> documents) throws IOException {
    Queue<Bulk> waiting = new ConcurrentLinkedQueue<>(documents);
    Callable<Void> sender =
        () -> {
          for (Bulk next = waiting.poll(); next != null; next = waiting.poll()) {
            next.send(admin, name);
          }
          return null;
        };
    try (ExecutorService pool = Executors.newCachedThreadPool()) {
      int clients = Runtime.getRuntime().availableProcessors();
      new TaskExecutor(pool).invokeAll(Collections.nCopies(clients, sender));
    }
  }

  /** Returns when the documents that were {@code sent} are one searchable segment a shard. */
  public void merge(int sent) throws IOException {
    admin.post(path + "/_refresh", null);
    admin.post(path + "/_forcemerge?max_num_segments=1", null);
    admin.post(path + "/_refresh", null);
    // A force-merge answers 200 even if its shard has failed.
    JsonNode stats = admin.get(path + "/_stats/docs,segments").at("/_all/primaries");
    if (stats.at("/docs/count").asInt() != sent || stats.at("/segments/count").asInt() != shards) {
      throw new IOException(
          contender.name()
              + " should have "
              + sent
              + " documents in one segment a shard but has "
              + stats);
    }
  }

  @Override
  public Search prepare(float[][] queries, SearchParameters effort) throws IOException {
    return prepare(queries, effort, Map.of());
  }

  /** Prepares {@code knn} queries that have these parameters beside those of the effort. */
  public Search prepare(float[][] queries, SearchParameters effort, Map<String, Object> more)
      throws IOException {
    return search(knnBodies(queries, effort, more));
  }

  /** Sets the index up for this effort, and returns the bodies of its {@code knn} searches. */
  public byte[][] knnBodies(float[][] queries, SearchParameters effort, Map<String, Object> more)
      throws IOException {
    Map<String, Object> parameters = new HashMap<>(more);
    parameters.put("num_candidates", effort.candidates());
    if (contender.knobs().contains(Knob.RESCORING)) {
      // The node rounds k times this up, so half a hit is taken off.
      double oversample = effort.rescored() == 0 ? 0 : Math.max(1, (effort.rescored() - 0.5) / K);
      parameters.put("rescore_vector", Map.of("oversample", oversample));
    }
    setEarlyTermination(effort.earlyTermination());
    return bodies(queries, "knn", K, parameters);
  }

  /** Prepares the leanest requests: a query has no extra phase, and ids need no stored field. */
  public Search prepare(float[][] queries, String queryType, int k, Map<String, Object> more)
      throws IOException {
    return search(bodies(queries, queryType, k, more));
  }

  /** The bodies of such requests. */
  public static byte[][] bodies(
      float[][] queries, String queryType, int k, Map<String, Object> more) throws IOException {
    byte[][] bodies = new byte[queries.length][];
    for (int query = 0; query < queries.length; query++) {
      Map<String, Object> parameters = new HashMap<>(more);
      parameters.putAll(
          Map.of("field", VECTOR, "query_vector", Bulk.base64(queries[query]), "k", k));
      bodies[query] =
          JSON.writeValueAsBytes(
              Map.of(
                  "query",
                  Map.of(queryType, parameters),
                  "size",
                  k,
                  "stored_fields",
                  "_none_",
                  "docvalue_fields",
                  List.of(ID)));
    }
    return bodies;
  }

  private Search search(byte[][] bodies) {
    return query -> {
      HttpPost post = new HttpPost(searchUri);
      post.setEntity(new ByteArrayEntity(bodies[query], ContentType.APPLICATION_JSON));
      return searches.execute(post, RestIndex::ids);
    };
  }

  private void setEarlyTermination(boolean wanted) throws IOException {
    if (contender.knobs().contains(Knob.EARLY_TERMINATION)
        && (earlyTermination == null || earlyTermination != wanted)) {
      earlyTermination = wanted;
      admin.put(
          path + "/_settings", Map.of("index.dense_vector.hnsw_enable_early_termination", wanted));
    }
  }

  @Override
  public void close() throws IOException {
    IOUtils.close(() -> admin.delete(path + "?ignore_unavailable=true"), admin, searches);
  }

  private static int[] ids(ClassicHttpResponse response) throws IOException {
    JsonNode reply = JSON.readTree(response.getEntity().getContent());
    if (response.getCode() != HttpStatus.SC_OK) {
      throw new IOException("a search gave " + response.getCode() + ": " + reply);
    }
    return hitIds(reply);
  }

  /** The ids in the reply to one search, best first. */
  public static int[] hitIds(JsonNode reply) {
    return reply
        .path("hits")
        .path("hits")
        .valueStream()
        .mapToInt(hit -> hit.path("fields").path(ID).get(0).asInt())
        .toArray();
  }
}
