package org.freshet.quantize;

import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import org.apache.lucene.util.VectorUtil;

/** Generated vectors for tests. */
public final class Generated {
  private Generated() {}

  /** Independent standard normal components. */
  public static float[] gaussian(Random random, int dims) {
    float[] vector = new float[dims];
    for (int i = 0; i < dims; i++) {
      vector[i] = (float) random.nextGaussian();
    }
    return vector;
  }

  /** A list of {@link #gaussian} vectors that may be changed. */
  public static List<float[]> gaussians(Random random, int count, int dims) {
    List<float[]> vectors = new ArrayList<>();
    for (int i = 0; i < count; i++) {
      vectors.add(gaussian(random, dims));
    }
    return vectors;
  }

  /** A point spread about {@code centre} with the given deviation in each dimension. */
  public static float[] near(Random random, float[] centre, float deviation) {
    float[] vector = scaled(gaussian(random, centre.length), deviation);
    VectorUtil.add(vector, centre);
    return vector;
  }

  /** A copy, multiplied by {@code factor}. */
  public static float[] scaled(float[] vector, float factor) {
    float[] scaled = vector.clone();
    for (int i = 0; i < scaled.length; i++) {
      scaled[i] *= factor;
    }
    return scaled;
  }

  /** A copy of unit length. */
  public static float[] unit(float[] vector) {
    return VectorUtil.l2normalize(vector.clone());
  }
}
