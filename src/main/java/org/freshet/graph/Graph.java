package org.freshet.graph;

import java.io.IOException;
import org.freshet.Internal;
import org.freshet.quantize.Distances;

/** A directed graph over the ordinals from 0 up to {@link #size}. */
@Internal
public interface Graph {
  /** The number of nodes. */
  int size();

  /** The most neighbours that a node has. */
  int maxDegree();

  /** The nodes that every search starts from. Each node can be reached from them. */
  int[] entries();

  /**
   * The nodes that one search starts from: the {@link #entries}, and perhaps some near its goal.
   */
  default int[] entriesFor(Distances distances) throws IOException {
    return entries();
  }

  /**
   * Writes the neighbours of {@code node} to the start of {@code neighbors}.
   *
   * @return how many there are
   */
  int neighbors(int node, int[] neighbors) throws IOException;

  /**
   * How many of the first neighbours pruning would keep with an alpha of 1. Searches do not care,
   * but a merge that carries the node over drops the others first.
   */
  int strictDegree(int node) throws IOException;

  /** Hints that the neighbours of {@code node} will be asked for soon. */
  void prefetch(int node);
}
