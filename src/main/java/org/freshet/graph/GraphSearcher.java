package org.freshet.graph;

import java.io.IOException;
import org.apache.lucene.internal.hppc.IntArrayList;
import org.apache.lucene.util.Bits;
import org.freshet.quantize.Distances;
import org.freshet.quantize.Rows;

/**
 * Best-first search, for queries and for building alike. One thread may use a searcher again and
 * again; it allocates only when a search outgrows all those before.
 */
public final class GraphSearcher {
  private final Graph graph;
  private final VisitedSet visited;
  private final SearchWindow window = new SearchWindow();
  private final int[] batch = new int[Rows.MAX_BATCH];
  private final float[] batchDistances = new float[Rows.MAX_BATCH];

  /**
   * Neighbours exactly as far as the node that led to them: its copies. They wait until the search
   * would end, or a thousand copies of a vector on the way would push all else out of the window.
   */
  private final IntArrayList copies = new IntArrayList();

  /** A searcher of {@code graph}. */
  public GraphSearcher(Graph graph) {
    this.graph = graph;
    this.visited = new VisitedSet(graph.size());
  }

  /**
   * Searches until the {@code width} nearest accepted nodes are all expanded.
   *
   * @param capacity how many accepted nodes to keep, at least {@code width}
   * @param accept the nodes that count, or null for all
   * @param maxVisits the search gives up once it has measured this many nodes
   * @return false if it gave up
   */
  public boolean search(Distances distances, int width, int capacity, Bits accept, long maxVisits)
      throws IOException {
    visited.clear();
    copies.clear();
    window.reset(width, capacity);
    int[] entries = graph.entries();
    for (int start = 0; start < entries.length; start += batch.length) {
      int count = Math.min(batch.length, entries.length - start);
      System.arraycopy(entries, start, batch, 0, count);
      offerBatch(distances, visited.addAll(batch, count), accept, Float.NaN);
    }
    while (visited.size() < maxVisits) {
      int next = window.expandNext();
      if (next >= 0) {
        int count = visited.addAll(batch, graph.neighbors(window.node(next), batch));
        offerBatch(distances, count, accept, window.distance(next));
      } else if (copies.isEmpty()) {
        return true;
      } else {
        batch[0] = copies.removeLast();
        offerBatch(distances, 1, accept, Float.NaN);
      }
    }
    return false;
  }

  /** What the last search found. */
  public SearchWindow window() {
    return window;
  }

  /** How many nodes the last search measured. */
  public int visits() {
    return visited.size();
  }

  private void offerBatch(Distances distances, int count, Bits accept, float parentDistance)
      throws IOException {
    distances.measure(batch, count, batchDistances);
    for (int i = 0; i < count; i++) {
      float distance = batchDistances[i];
      if (distance < window.bound()) {
        if (SearchWindow.tie(distance, parentDistance)) {
          copies.add(batch[i]);
        } else {
          window.insert(batch[i], distance, accept == null || accept.get(batch[i]));
        }
      }
    }
  }
}
