package org.freshet.search;

import java.util.Locale;
import org.freshet.Internal;

/** What a {@link Radius} is measured in. These are the similarities of a mapping. */
public enum Metric {
  /** The Euclidean distance, of which less is nearer. */
  L2_NORM(0, Float.MAX_VALUE),
  /** Also for a field that takes the dot product of vectors that were scaled to unit length. */
  COSINE(-1, 1),
  DOT_PRODUCT(-1, 1),
  MAX_INNER_PRODUCT(-Float.MAX_VALUE, Float.MAX_VALUE),
  SPARSE_COSINE(0, 1),
  /** Weighted, between sparse vectors. */
  JACCARD(0, 1),
  /** The number of bits that differ, of which less is nearer. */
  HAMMING(0, Float.MAX_VALUE),
  /** The dot product of byte vectors, which may have any length. */
  BYTE_DOT_PRODUCT(-Float.MAX_VALUE, Float.MAX_VALUE);

  final float min;
  final float max;

  Metric(float min, float max) {
    this.min = min;
    this.max = max;
  }

  /** Whether it compares sparse vectors. */
  @Internal
  public boolean isSparse() {
    return this == SPARSE_COSINE || this == JACCARD;
  }

  /** Whether a lesser value is nearer. */
  boolean isDistance() {
    return this == L2_NORM || this == HAMMING;
  }

  /** Whether its values stand for {@link #distance}s. Inner products do not. */
  boolean hasDistances() {
    return this != DOT_PRODUCT && this != BYTE_DOT_PRODUCT && this != MAX_INNER_PRODUCT;
  }

  /** A value as a distance that obeys the triangle inequality. */
  double distance(double value) {
    return switch (this) {
      case L2_NORM, HAMMING -> value;
      case COSINE, SPARSE_COSINE -> Math.sqrt(Math.max(0, 2 - 2 * value));
      case JACCARD -> 1 - value;
      case DOT_PRODUCT, BYTE_DOT_PRODUCT, MAX_INNER_PRODUCT ->
          throw new UnsupportedOperationException(toString());
    };
  }

  /** The inverse of {@link #distance}. */
  double valueAt(double distance) {
    return switch (this) {
      case L2_NORM, HAMMING -> distance;
      case COSINE, SPARSE_COSINE -> 1 - distance * distance / 2;
      case JACCARD -> 1 - distance;
      case DOT_PRODUCT, BYTE_DOT_PRODUCT, MAX_INNER_PRODUCT ->
          throw new UnsupportedOperationException(toString());
    };
  }

  /** The name in a mapping. */
  @Override
  public String toString() {
    return switch (this) {
      case SPARSE_COSINE -> COSINE.toString();
      case HAMMING -> L2_NORM.toString();
      case BYTE_DOT_PRODUCT -> DOT_PRODUCT.toString();
      default -> name().toLowerCase(Locale.ROOT);
    };
  }
}
