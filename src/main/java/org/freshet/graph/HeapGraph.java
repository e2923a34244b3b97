package org.freshet.graph;

/**
 * A graph under construction: each node's {@link Edge edges}, shortest first.
 *
 * <p>A thread that changes a node's edges holds its {@link #lock}. Searches read without it. One
 * that races with a change may miss a neighbour or see one twice, but sees only valid nodes.
 */
final class HeapGraph implements Graph {
  /** Pages keep indices within an int, and arrays below the size that collectors treat apart. */
  private static final int PAGE_SHIFT = 7;

  private static final int PAGE_NODES = 1 << PAGE_SHIFT;

  private final int size;
  private final int maxDegree;

  /** For each node its degree, then room for {@code maxDegree} edges. */
  private final long[][] pages;

  private int[] entries = new int[0];

  HeapGraph(int size, int maxDegree) {
    this.size = size;
    this.maxDegree = maxDegree;
    this.pages = new long[Math.ceilDiv(size, PAGE_NODES)][PAGE_NODES * (maxDegree + 1)];
  }

  @Override
  public int size() {
    return size;
  }

  @Override
  public int maxDegree() {
    return maxDegree;
  }

  @Override
  public int[] entries() {
    return entries;
  }

  /** Not while other threads search. */
  void setEntries(int[] entries) {
    this.entries = entries;
  }

  @Override
  public int neighbors(int node, int[] neighbors) {
    long[] page = pages[node >> PAGE_SHIFT];
    int start = start(node);
    int degree = (int) page[start];
    for (int i = 0; i < degree; i++) {
      neighbors[i] = Edge.target(page[start + 1 + i]);
    }
    return degree;
  }

  @Override
  public void prefetch(int node) {}

  @Override
  public int strictDegree(int node) {
    long[] page = pages[node >> PAGE_SHIFT];
    int strict = 0;
    while (strict < degree(node) && !Edge.isRelaxed(page[start(node) + 1 + strict])) {
      strict++;
    }
    return strict;
  }

  /** Ends the construction: edges are not in order of length afterwards. */
  void putStrictEdgesFirst() {
    long[] edges = new long[maxDegree];
    for (int node = 0; node < size; node++) {
      int degree = edges(node, edges);
      int at = start(node) + 1;
      for (int pass = 0; pass < 2; pass++) {
        for (int i = 0; i < degree; i++) {
          if (Edge.isRelaxed(edges[i]) == (pass == 1)) {
            pages[node >> PAGE_SHIFT][at++] = edges[i];
          }
        }
      }
    }
  }

  int degree(int node) {
    return (int) pages[node >> PAGE_SHIFT][start(node)];
  }

  /** Copies the edges of {@code node} to {@code edges}, and returns how many there are. */
  int edges(int node, long[] edges) {
    int degree = degree(node);
    System.arraycopy(pages[node >> PAGE_SHIFT], start(node) + 1, edges, 0, degree);
    return degree;
  }

  void setEdges(int node, long[] edges, int degree) {
    long[] page = pages[node >> PAGE_SHIFT];
    System.arraycopy(edges, 0, page, start(node) + 1, degree);
    page[start(node)] = degree;
  }

  Object lock(int node) {
    return pages[node >> PAGE_SHIFT];
  }

  private int start(int node) {
    return (node & (PAGE_NODES - 1)) * (maxDegree + 1);
  }
}
