package org.freshet.rest;

import java.io.IOException;
import java.util.List;
import org.freshet.qa.SlowSuite;
import org.junit.runner.RunWith;
import org.junit.runners.Parameterized;

/** A REST test that runs once for each {@code index_options.type}. */
@RunWith(Parameterized.class)
public abstract class IndexTypeTestCase extends RestTestCase {
  @Parameterized.Parameter public String type;

  final Vectors vectors = new Vectors();

  /** A new index type joins every suite by being listed here. */
  static final List<String> ALL_TYPES =
      List.of(
          "auto", "lvq_graph", "pq_inverted", "lvq_flat", "lvq_lists", "ivfadc", "pq_tree", "hnsw");

  /**
   * The first three differ most, and the slow suite adds the others. At the sizes of these tests
   * {@code auto} writes {@code lvq_lists}.
   */
  @Parameterized.Parameters(name = "{0}")
  public static List<String> types() {
    return SlowSuite.RUNS ? ALL_TYPES : ALL_TYPES.subList(0, 3);
  }

  /** The definition of a field of the type under test. */
  String field(int dims, Similarity similarity) {
    return json(
        "{'type': 'stream_vector', 'dims': %d, 'similarity': '%s', 'index_options': {'type': '%s'}}",
        dims, similarity, type);
  }

  /** An index with the vector field {@code v} and the integer field {@code n}. */
  TestIndex index(int dims, Similarity similarity) throws IOException {
    return TestIndex.create(
        client,
        "test-" + similarity + "-" + dims,
        "",
        json("'v': %s, 'n': {'type': 'integer'}", field(dims, similarity)));
  }
}
