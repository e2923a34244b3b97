package org.freshet.graph;

/**
 * An edge of a graph under construction, packed in a long that orders by length.
 *
 * <p>An edge is <em>relaxed</em> if a shorter one already leads towards its target, so that only an
 * alpha above 1 keeps it. Relaxed edges are the first to go when a node is full.
 */
final class Edge {
  private static final long RELAXED = 1L << 31;

  private Edge() {}

  /** An edge that is not relaxed; {@code length} is not negative. */
  static long to(int target, float length) {
    return ((long) Float.floatToRawIntBits(length) << 32) | target;
  }

  static int target(long edge) {
    return (int) edge & Integer.MAX_VALUE;
  }

  static float length(long edge) {
    return Float.intBitsToFloat((int) (edge >>> 32));
  }

  static long relaxed(long edge) {
    return edge | RELAXED;
  }

  static boolean isRelaxed(long edge) {
    return (edge & RELAXED) != 0;
  }
}
