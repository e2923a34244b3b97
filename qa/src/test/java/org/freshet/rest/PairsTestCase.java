package org.freshet.rest;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import org.junit.After;

/** What the tests of joins and groups share. */
public abstract class PairsTestCase extends RestTestCase {
  static final int DIMS = 16;

  final Vectors vectors = new Vectors();

  static TestIndex index(String name, int shards, Similarity similarity) throws IOException {
    return index(name, shards, similarity, "auto");
  }

  static TestIndex index(String name, int shards, Similarity similarity, String type)
      throws IOException {
    return TestIndex.create(
        client,
        name,
        "'number_of_shards': " + shards,
        json(
            """
            'v': {'type': 'stream_vector', 'dims': %d, 'similarity': '%s', 'index_options': {'type': '%s'}},
            'n': {'type': 'integer'}
            """,
            DIMS, similarity, type));
  }

  /** Unit vectors, of which many lie near an earlier one, some nearer than others. */
  List<float[]> withNearCopies(int count) {
    Random random = new Random(3);
    List<float[]> data = new ArrayList<>(vectors.units(count / 2, DIMS));
    while (data.size() < count) {
      float[] near = vectors.near(data.get(random.nextInt(data.size())), random.nextInt(5) * 0.1);
      data.add(Vectors.scaled(near, 1 / Math.sqrt(Similarity.dot(near, near))));
    }
    return data;
  }

  static int openContexts() throws IOException {
    return client.get("/_nodes/stats/indices/search").findValue("open_contexts").asInt();
  }

  /** However a request ends, it holds nothing afterwards. */
  @After
  public void assertReleased() throws Exception {
    await("the points in time are closed", () -> openContexts() == 0);
    await(
        "the breaker is clear",
        () ->
            client
                    .get("/_nodes/stats/breaker")
                    .findValue("request")
                    .get("estimated_size_in_bytes")
                    .asLong()
                == 0);
  }
}
