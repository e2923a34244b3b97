package org.freshet.qa;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.util.Locale;
import java.util.Map;
import org.apache.lucene.util.IOUtils;
import org.freshet.tools.data.Dataset;
import org.freshet.tools.data.Datasets;
import org.freshet.tools.data.Similarity;
import org.freshet.tools.io.Cache;
import org.freshet.tools.node.LocalNode;
import org.freshet.tools.rest.Bulk;
import org.freshet.tools.rest.JsonClient;
import org.junit.AfterClass;
import org.junit.BeforeClass;
import org.junit.Test;

/** Recall and scores on whole real data sets, on a node, with default options. Slow suite. */
public class RealDataNodeTests {
  private static final int K = 10;
  private static final int CANDIDATES = 100;
  private static final double MIN_RECALL = 0.98;
  private static final double MAX_UNIT_SCORE_ERROR = 0.001;

  private static LocalNode node;
  private static JsonClient client;

  @BeforeClass
  public static void startNode() throws IOException {
    SlowSuite.only();
    node = LocalNode.builder().heap("2g").start();
    client = new JsonClient(node.uri());
  }

  @AfterClass
  public static void stopNode() throws IOException {
    IOUtils.close(client, node);
  }

  @Test
  public void allWordNetGlosses() throws IOException {
    loadAndCheck(new Datasets(Cache.standard()).wordNet());
  }

  @Test
  public void allFashionMnistPhotos() throws IOException {
    loadAndCheck(new Datasets(Cache.standard()).fashion());
  }

  private static void loadAndCheck(Dataset data) throws IOException {
    String index = "/" + data.name();
    Map<String, Object> field =
        Map.of("type", "stream_vector", "dims", data.dims(), "similarity", "" + data.similarity());
    client.put(index, Map.of("mappings", Map.of("properties", Map.of("v", field))));
    for (Bulk request : Bulk.of(data.size(), id -> Map.of("v", Bulk.base64(data.base()[id])))) {
      request.send(client, data.name());
    }
    check(data, "as loaded");
    // Many segments flatter recall, since each is searched; one segment is the hard case.
    client.post(index + "/_forcemerge?max_num_segments=1", null);
    check(data, "one segment");
    client.delete(index);
  }

  private static void check(Dataset data, String state) throws IOException {
    String index = "/" + data.name();
    client.post(index + "/_refresh", null);
    assertThat(client.get(index + "/_count").path("count").asInt()).isEqualTo(data.size());
    double recall = 0;
    double scoreError = 0;
    for (int query = 0; query < data.queries().length; query++) {
      float[] vector = data.queries()[query];
      Map<String, Object> knn =
          Map.of("field", "v", "query_vector", vector, "k", K, "num_candidates", CANDIDATES);
      JsonNode hits =
          client.post(index + "/_search", Map.of("knn", knn, "_source", false)).at("/hits/hits");
      int[] ids = hits.valueStream().mapToInt(hit -> hit.path("_id").asInt()).toArray();
      assertThat(ids).hasSize(K);
      recall += data.recall(query, ids, K) / data.queries().length;
      for (int rank = 0; rank < K; rank++) {
        double score = hits.get(rank).path("_score").asDouble();
        scoreError = Math.max(scoreError, Math.abs(score - data.score(query, ids[rank])));
      }
    }
    System.out.printf(
        Locale.ROOT,
        "%s, %,d vectors, %s: recall@%d %.4f at num_candidates %d; largest score error %.2g%n",
        data.name(),
        data.size(),
        state,
        K,
        recall,
        CANDIDATES,
        scoreError);
    assertThat(recall).as("recall, " + state).isGreaterThanOrEqualTo(MIN_RECALL);
    if (data.similarity() == Similarity.COSINE) {
      assertThat(scoreError).as("score error, " + state).isLessThanOrEqualTo(MAX_UNIT_SCORE_ERROR);
    }
  }
}
