package org.freshet.bench.range;

import java.util.Arrays;
import org.freshet.tools.data.Dataset;
import org.freshet.tools.data.Similarity;
import org.freshet.tools.math.OrderedSums;

/** The radii that hold given vectors, as the {@code similarity} of {@code vector_range}. */
public final class Radii {
  private Radii() {}

  /** For each query, the radius that just holds its {@code count} true neighbours. */
  public static float[] holding(Dataset data, int count) {
    float[] radii = new float[data.queries().length];
    for (int query = 0; query < radii.length; query++) {
      float[] vector = data.queries()[query];
      double edge =
          Arrays.stream(data.truth()[query])
              .limit(count)
              .mapToDouble(id -> farness(data.similarity(), vector, data.base()[id]))
              .max()
              .orElseThrow();
      radii[query] = at(data.similarity(), (float) edge);
    }
    return radii;
  }

  /** The radius whose edge has this {@link #farness}. */
  static float at(Similarity similarity, float farness) {
    return similarity == Similarity.L2_NORM ? farness : -farness;
  }

  /** A vector's distance or negated similarity, in double precision. */
  static double farness(Similarity similarity, float[] query, float[] vector) {
    return switch (similarity) {
      case L2_NORM -> Math.sqrt(OrderedSums.squaredDistance(query, vector));
      case COSINE ->
          -OrderedSums.dot(query, vector)
              / Math.sqrt(OrderedSums.dot(query, query) * OrderedSums.dot(vector, vector));
      case MAX_INNER_PRODUCT -> -OrderedSums.dot(query, vector);
    };
  }
}
