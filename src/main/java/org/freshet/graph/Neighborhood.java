package org.freshet.graph;

import java.util.Locale;
import org.apache.lucene.util.packed.PackedInts;

/**
 * How a node that is inserted chooses its links among the candidates that a search has found. A
 * stored graph refers to these by their order.
 */
public enum Neighborhood {
  /** By Vamana's pruning, which the links back to it have to pass too. */
  VAMANA,
  /** The nearest, half as many as the maximum degree, which leaves room for links back. */
  FIXED,
  /** The nearest, as many as the logarithm to base 2 of the nodes so far. */
  LOG,
  /** Those of {@link #LOG} that are nearer to it than to any that it has chosen before. */
  LOG_SAT;

  /** The name in a mapping. */
  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT);
  }

  /** How many candidates count, in a graph of so many nodes. */
  int candidates(int nodes, int maxDegree) {
    return switch (this) {
      case VAMANA -> Integer.MAX_VALUE;
      case FIXED -> maxDegree / 2;
      case LOG, LOG_SAT -> PackedInts.bitsRequired(nodes);
    };
  }

  /** The alpha for a new node's links. An infinite one keeps all that there is room for. */
  float alphaOut(float alpha) {
    return this == LOG_SAT ? 1 : alphaBack(alpha);
  }

  /** The alpha for the links of a node that is in the graph. */
  float alphaBack(float alpha) {
    return this == VAMANA ? alpha : Float.POSITIVE_INFINITY;
  }
}
