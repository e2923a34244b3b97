package org.freshet.elasticsearch.recall;

import org.elasticsearch.index.mapper.vectors.DenseVectorFieldMapper.ElementType;
import org.freshet.elasticsearch.common.DenseField;
import org.freshet.search.Metric;
import org.freshet.simd.Kernels;

/**
 * How near two vectors are; more is nearer. It orders documents as their scores do, but keeps the
 * digits that a score such as {@code 1 / (1 + d²)} rounds away.
 */
enum Closeness {
  /** Minus the squared distance. */
  DISTANCE,
  /** Minus the number of bits that differ. */
  HAMMING,
  /** The dot product, of vectors of any length. */
  PRODUCT,
  /** The dot product with the query at unit length. */
  COSINE;

  /** Two to four of the last bits of a float, by which two orders of summation differ. */
  private static final float ROUNDING = 0x1p-22f;

  private static final Kernels KERNELS = Kernels.best();

  static Closeness of(DenseField field) {
    if (field.elements() == ElementType.BIT) {
      return HAMMING;
    } else if (field.metric() == Metric.L2_NORM) {
      return DISTANCE;
    }
    boolean unit = field.metric() == Metric.DOT_PRODUCT && !field.takesBytes();
    return unit || field.metric() == Metric.COSINE ? COSINE : PRODUCT;
  }

  /** A vector of the same direction and of length 1. */
  static float[] unit(float[] vector) {
    double squares = 0;
    for (float value : vector) {
      squares += (double) value * value;
    }
    double norm = Math.sqrt(squares);
    float[] scaled = new float[vector.length];
    for (int i = 0; i < scaled.length; i++) {
      scaled[i] = (float) (vector[i] / norm);
    }
    return scaled;
  }

  /** The query as {@link #between} takes it. */
  float[] prepare(float[] query) {
    return this == COSINE ? unit(query) : query;
  }

  float between(float[] query, float[] vector) {
    return switch (this) {
      case DISTANCE -> -KERNELS.squareDistance(query, vector);
      case HAMMING -> -(float) differingBits(query, vector);
      case PRODUCT, COSINE -> KERNELS.dot(query, vector);
    };
  }

  /** How far another value may lie from this one, and still be a tie. */
  float slack(float value) {
    float size = this == COSINE ? 1 : Math.abs(value);
    return Float.isFinite(size) ? ROUNDING * size : 0;
  }

  private static int differingBits(float[] bytes, float[] otherBytes) {
    int count = 0;
    for (int i = 0; i < bytes.length; i++) {
      count += Integer.bitCount(((int) bytes[i] ^ (int) otherBytes[i]) & 0xFF);
    }
    return count;
  }
}
