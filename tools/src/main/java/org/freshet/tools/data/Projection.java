package org.freshet.tools.data;

import java.util.Arrays;
import java.util.Random;
import org.freshet.tools.math.OrderedSums;

/** A fixed random linear map of unit vectors to other dimensions, which roughly keeps angles. */
final class Projection {
  private final float[][] rows;

  Projection(int from, int to) {
    Random random = new Random(to);
    rows = new float[from][to];
    for (float[] row : rows) {
      for (int dim = 0; dim < to; dim++) {
        row[dim] = random.nextBoolean() ? 1 : -1;
      }
    }
  }

  /** The images of the vectors, each of unit length. */
  float[][] apply(float[][] vectors) {
    return Arrays.stream(vectors).parallel().map(this::image).toArray(float[][]::new);
  }

  private float[] image(float[] vector) {
    float[] image = new float[rows[0].length];
    for (int from = 0; from < rows.length; from++) {
      float[] row = rows[from];
      float weight = vector[from];
      for (int to = 0; to < image.length; to++) {
        image[to] += weight * row[to];
      }
    }
    return OrderedSums.normalize(image);
  }
}
