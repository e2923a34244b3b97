package org.freshet.rest;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.junit.Assume.assumeTrue;

import java.io.IOException;
import java.util.List;
import java.util.Map;
import org.junit.Before;
import org.junit.Test;

/** {@code raw_vectors: false}. */
public class WithoutRawVectorsTests extends IndexTypeTestCase {
  private static final int DIMS = 48;

  @Before
  public void onlyLvqHasTheOption() {
    assumeTrue(type.startsWith("lvq") || type.equals("auto"));
  }

  @Test
  public void updatesAndMergesDoNotMoveAVector() throws IOException {
    for (Similarity similarity : Similarity.values()) {
      TestIndex index = index(DIMS, similarity);
      double length = similarity == Similarity.DOT_PRODUCT ? 1 : 3;
      List<float[]> data =
          vectors.units(200, DIMS).stream().map(unit -> Vectors.scaled(unit, length)).toList();
      index.add(data, 2);
      client.put(index.path("_mapping"), mapping(similarity, false));
      index.merge();
      assertThat(index.bytes("v", "vec")).isZero();
      float[] first = index.vector(5, "");
      assertThat(first).containsExactly(data.get(5), within(1e-3f)).isNotEqualTo(data.get(5));

      for (int round = 1; round <= 8; round++) {
        client.post(index.path("_update/5"), Map.of("doc", Map.of("n", -round)));
        index.add(1000 + round, 1001 + round, _ -> Map.of("v", vectors.unit(DIMS)));
        if (round % 3 == 0) {
          index.merge();
        }
      }
      assertThat(index.vector(5, "")).containsExactly(first, within(2e-6f));
      index.assertServes("v", data.get(5), 5);
      for (String option :
          List.of("'rescore_vector': {'oversample': 2}", "'filter': {'ids': {'values': ['5']}}")) {
        assertThat(Hit.ids(index.knn(data.get(5), 1, option))).containsExactly(5);
      }
    }
  }

  @Test
  public void theFloatsCannotBeAskedBack() throws IOException {
    TestIndex index = index(DIMS, Similarity.COSINE);
    client.put(index.path("_mapping"), mapping(Similarity.COSINE, false));
    assertRefused(
        "PUT",
        index.path("_mapping"),
        mapping(Similarity.COSINE, true),
        "[v]",
        "[raw_vectors] cannot change from [false] to [true]");
  }

  private String mapping(Similarity similarity, boolean raw) {
    return json(
        "{'properties': {'v': %s}}",
        field(DIMS, similarity).replace("}}", ", 'raw_vectors': " + raw + "}}"));
  }
}
