package org.freshet.rest;

import static org.assertj.core.api.Assertions.assertThat;
import static org.freshet.rest.Similarity.COSINE;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.junit.Test;

/** However an index keeps its source, it gives back what a twin with {@code dense_vector} does. */
public class SourceTests extends IndexTypeTestCase {
  private static final int DIMS = 5;
  private static final String DENSE =
      """
      {'type': 'dense_vector', 'dims': 5, 'element_type': 'float', 'index': true,
       'index_options': {'type': 'hnsw'}}
      """;
  private static final String PLAIN = "'v': %s";
  private static final String NESTED =
      "'v': %1$s, 'part': {'type': 'nested', 'properties': {'v': %1$s}}";

  /** Not of unit length, so that cosine has to undo its normalization. */
  private final List<float[]> data =
      vectors.units(3, DIMS).stream().map(vector -> Vectors.scaled(vector, 3)).toList();

  @Test
  public void vectorsExcludedFromSource() throws IOException {
    assertLikeDenseVector("", NESTED);
  }

  @Test
  public void vectorsKeptInSource() throws IOException {
    assertLikeDenseVector("'mapping.exclude_source_vectors': false", NESTED);
  }

  @Test
  public void syntheticSource() throws IOException {
    assertLikeDenseVector("'mapping.source.mode': 'synthetic'", NESTED);
  }

  @Test
  public void bestCompression() throws IOException {
    assertLikeDenseVector("'codec': 'best_compression'", PLAIN);
  }

  @Test
  public void timeSeriesMode() throws IOException {
    assertLikeDenseVector(
        """
        'mode': 'time_series', 'routing_path': 'host',
        'time_series': {'start_time': '2025-01-01T00:00:00Z', 'end_time': '2026-01-01T00:00:00Z'}
        """,
        PLAIN + ", 'host': {'type': 'keyword', 'time_series_dimension': true}");
  }

  @Test
  public void otherIndexModes() throws IOException {
    for (String mode :
        List.of("logsdb", "lookup", "columnar", "logsdb_columnar", "vectordb_document")) {
      assertLikeDenseVector("'mode': '" + mode + "'", PLAIN);
      client.delete("/test*");
    }
  }

  private void assertLikeDenseVector(String settings, String properties) throws IOException {
    String time = "'@timestamp': {'type': 'date'}, 'n': {'type': 'integer'}, ";
    TestIndex stream =
        TestIndex.create(
            client, "test-stream", settings, json(time + properties, field(DIMS, COSINE)));
    TestIndex dense =
        TestIndex.create(client, "test-dense", settings, json(time + properties, DENSE));
    boolean nested = properties.equals(NESTED);
    assertThat(writeAndRead(stream, nested)).as(settings).isEqualTo(writeAndRead(dense, nested));

    String knn = TestIndex.knnClause("v", data.get(1), 1);
    JsonNode nearest = stream.search(json("{'knn': %s}", knn)).at("/hits/hits/0/_source");
    assertThat(nearest.get("n").asInt()).as(settings).isEqualTo(1);
    stream.assertHasStages("v");
  }

  /** Indexes an array, a base64 string and an array again, and reads them back in every way. */
  private List<JsonNode> writeAndRead(TestIndex index, boolean nested) throws IOException {
    List<JsonNode> replies = new ArrayList<>();
    for (int n = 0; n < data.size(); n++) {
      Object vector = n == 1 ? Vectors.base64(data.get(n)) : data.get(n);
      Map<String, Object> document =
          Map.of(
              "@timestamp",
              "2025-06-0" + (n + 1),
              "host",
              "a",
              "n",
              n,
              "v",
              vector,
              "part",
              nested ? List.of(Map.of("v", vector), Map.of("v", data.get(0))) : List.of());
      String id = client.post(index.path("_doc"), document).get("_id").asText();
      // Before a refresh, a get is served from the translog.
      replies.add(client.get(index.path("_source/" + id + "?_source_exclude_vectors=false")));
      client.post(index.path("_refresh"), null);
    }
    index.merge();
    for (String fetch :
        List.of(
            "'_source': true",
            "'_source': {'exclude_vectors': false}",
            "'_source': {'includes': 'v'}",
            "'fields': ['v', 'part.v']",
            "'docvalue_fields': ['v']")) {
      JsonNode hits = index.search(json("{'sort': 'n', %s}", fetch)).at("/hits/hits");
      assertThat(hits).hasSameSizeAs(data);
      replies.addAll(hits.findValues("_source"));
      replies.addAll(hits.findValues("fields"));
    }
    assertThat(replies.getFirst().get("v")).hasSize(DIMS);
    return replies;
  }
}
