package org.freshet.graph;

import java.io.IOException;
import java.util.Arrays;
import org.apache.lucene.util.FixedBitSet;
import org.apache.lucene.util.IOFunction;
import org.apache.lucene.util.IORunnable;
import org.apache.lucene.util.IntsRefBuilder;

/**
 * Makes every node of a finished graph reachable, which pruning alone does not promise, and has
 * those that few edges lead to search for themselves.
 */
final class Connector {
  /** Outliers have no more edges to them than this, and walks miss them most. */
  private static final int FEW_EDGES = 4;

  private final HeapGraph graph;
  private final FixedBitSet reached;
  private final IntsRefBuilder pending = new IntsRefBuilder();
  private final int[] neighbors;
  private final long[] edges;

  Connector(HeapGraph graph) {
    this.graph = graph;
    this.reached = new FixedBitSet(graph.size());
    this.neighbors = new int[graph.maxDegree()];
    this.edges = new long[graph.maxDegree()];
  }

  /**
   * Chains each node's copies behind it, then links what is still cut off from a node near it.
   *
   * @param previousCopy as {@link GraphBuilder#build} takes it
   * @param nearest searches the graph for a node's vector
   */
  void connect(
      int[] previousCopy, IOFunction<Integer, SearchWindow> nearest, IORunnable checkAborted)
      throws IOException {
    byte[] edgesIn = countEdgesIn();
    for (int node = 0; node < graph.size(); node++) {
      if (previousCopy[node] < 0 && edgesIn[node] <= FEW_EDGES) {
        checkAborted.run();
        linkFromWhereItsSearchEnds(node, nearest.apply(node), edgesIn);
      }
    }
    for (int node = 0; node < graph.size(); node++) {
      if (previousCopy[node] >= 0) {
        link(previousCopy[node], Edge.to(node, 0));
      }
    }
    for (int entry : graph.entries()) {
      reachFrom(entry);
    }
    for (int node = 0; node < graph.size(); node++) {
      if (!reached.get(node)) {
        checkAborted.run();
        attach(node, nearest.apply(node));
        reachFrom(node);
      }
    }
  }

  private byte[] countEdgesIn() {
    byte[] edgesIn = new byte[graph.size()];
    for (int node = 0; node < graph.size(); node++) {
      for (int i = graph.neighbors(node, neighbors) - 1; i >= 0; i--) {
        edgesIn[neighbors[i]] = (byte) Math.min(edgesIn[neighbors[i]] + 1, Byte.MAX_VALUE);
      }
    }
    return edgesIn;
  }

  /** A walk for the node comes to the nearest of those that many edges lead to. */
  private void linkFromWhereItsSearchEnds(int node, SearchWindow near, byte[] edgesIn) {
    for (int i = 0; i < near.size(); i++) {
      if (edgesIn[near.node(i)] > FEW_EDGES) {
        link(near.node(i), Edge.to(node, near.distance(i)));
        return;
      }
    }
  }

  private void attach(int node, SearchWindow near) {
    for (int i = 0; i < near.size(); i++) {
      if (graph.degree(near.node(i)) < graph.maxDegree()) {
        link(near.node(i), Edge.to(node, near.distance(i)));
        return;
      }
    }
    // All are full, so the node takes over one edge of the nearest: whatever lay behind that edge
    // stays reachable. Nothing reached so far depends on the node's own edges.
    long displaced = link(near.node(0), Edge.to(node, near.distance(0)));
    link(node, displaced);
  }

  /** Adds an edge unless it is there, and returns the one that had to make room for it, or -1. */
  private long link(int from, long edge) {
    int degree = graph.edges(from, edges);
    for (int i = 0; i < degree; i++) {
      if (Edge.target(edges[i]) == Edge.target(edge)) {
        return -1;
      }
    }
    long displaced = -1;
    if (degree == graph.maxDegree()) {
      displaced = edges[AlphaPruner.leastUseful(edges, degree)];
      degree = AlphaPruner.dropLeastUseful(edges, degree);
    }
    edges[degree++] = edge;
    Arrays.sort(edges, 0, degree);
    graph.setEdges(from, edges, degree);
    return displaced;
  }

  private void reachFrom(int start) {
    reached.set(start);
    pending.append(start);
    while (pending.length() > 0) {
      pending.setLength(pending.length() - 1);
      int degree = graph.neighbors(pending.intAt(pending.length()), neighbors);
      for (int i = 0; i < degree; i++) {
        if (!reached.getAndSet(neighbors[i])) {
          pending.append(neighbors[i]);
        }
      }
    }
  }
}
