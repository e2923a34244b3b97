package org.freshet.rest;

import java.nio.ByteBuffer;
import java.util.Base64;
import java.util.List;
import java.util.Random;
import java.util.stream.Stream;

/** Test vectors, the same on every run. */
final class Vectors {
  private final Random random = new Random(7);

  /** A unit vector in a uniformly random direction. */
  float[] unit(int dims) {
    float[] vector = new float[dims];
    for (int i = 0; i < dims; i++) {
      vector[i] = (float) random.nextGaussian();
    }
    return scaled(vector, 1 / Math.sqrt(Similarity.dot(vector, vector)));
  }

  List<float[]> units(int count, int dims) {
    return Stream.generate(() -> unit(dims)).limit(count).toList();
  }

  /** A point at the given distance from {@code centre}. */
  float[] near(float[] centre, double distance) {
    float[] point = scaled(unit(centre.length), distance);
    for (int i = 0; i < point.length; i++) {
      point[i] += centre[i];
    }
    return point;
  }

  static float[] scaled(float[] vector, double factor) {
    float[] result = new float[vector.length];
    for (int i = 0; i < result.length; i++) {
      result[i] = (float) (vector[i] * factor);
    }
    return result;
  }

  /** Big-endian floats in base64, as a vector field takes them. */
  static String base64(float... vector) {
    ByteBuffer bytes = ByteBuffer.allocate(vector.length * Float.BYTES);
    bytes.asFloatBuffer().put(vector);
    return Base64.getEncoder().encodeToString(bytes.array());
  }
}
