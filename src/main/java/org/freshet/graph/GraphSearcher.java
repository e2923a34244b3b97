package org.freshet.graph;

import static org.freshet.graph.SearchWindow.distanceOf;
import static org.freshet.graph.SearchWindow.nodeOf;

import java.io.IOException;
import org.apache.lucene.util.IntsRefBuilder;
import org.freshet.quantize.Distances;
import org.freshet.quantize.Rows;

/**
 * Best-first search with a window of fixed width, for building and calibrating graphs: {@link
 * #start}, then {@link #step} until it returns false. It takes the steps that a query's {@link
 * Walk} would. One thread may use it again and again.
 */
final class GraphSearcher {
  /** Entries are measured a few at a time, so that the first ones bound the others. */
  private static final int ENTRY_BATCH = 32;

  private final Graph graph;
  private final VisitedSet visited;
  private final SearchWindow window = new SearchWindow();

  /**
   * Neighbours exactly as far as the node that led to them: its copies. They wait until the search
   * would end, or a thousand copies of a vector on the way would push all else out of the window.
   */
  private final IntsRefBuilder copies = new IntsRefBuilder();

  private final int[] batch = new int[Rows.MAX_BATCH];
  private final float[] batchDistances = new float[Rows.MAX_BATCH];

  private Distances distances;
  private int width;
  private int keep;
  private int steps;

  /** A node at this distance or beyond can be neither expanded nor kept. */
  private float horizon;

  GraphSearcher(Graph graph) {
    this.graph = graph;
    this.visited = new VisitedSet(graph.size());
  }

  /**
   * Measures the entry nodes.
   *
   * @param width the search ends once so many of the nearest nodes are expanded
   * @param keep how many to keep, at least as many. The others cost no distances.
   */
  void start(Distances distances, int width, int keep) throws IOException {
    assert width <= keep;
    this.distances = distances;
    this.width = Math.max(width, Walk.CALIBRATED_WIDTH);
    this.keep = keep;
    steps = 0;
    horizon = Float.POSITIVE_INFINITY;
    visited.clear();
    window.clear();
    copies.clear();
    int[] entries = graph.entriesFor(distances);
    for (int start = 0; start < entries.length; start += ENTRY_BATCH) {
      int count = Math.min(ENTRY_BATCH, entries.length - start);
      System.arraycopy(entries, start, batch, 0, count);
      offerBatch(visited.addAll(batch, count), Float.NaN);
    }
  }

  /** Expands the nearest node that is left, unless the search has ended. */
  boolean step() throws IOException {
    long next = window.next();
    float distance = distanceOf(next);
    if (next == SearchWindow.NONE || distance > window.distance(width - 1)) {
      if (copies.length() == 0) {
        return false;
      }
      copies.setLength(copies.length() - 1);
      batch[0] = copies.intAt(copies.length());
      offerBatch(1, Float.NaN);
      return true;
    }
    window.markExpanded();
    steps++;
    offerBatch(visited.addAll(batch, graph.neighbors(nodeOf(next), batch)), distance);
    return true;
  }

  /** Measures {@code nodes[0..count)}, as if edges had led to them. */
  void offer(int[] nodes, int count) throws IOException {
    System.arraycopy(nodes, 0, batch, 0, count);
    offerBatch(visited.addAll(batch, count), Float.NaN);
  }

  /** Takes all the steps that are left. */
  void finish() throws IOException {
    boolean more = true;
    while (more) {
      more = step();
    }
  }

  /** What the search has found. */
  SearchWindow window() {
    return window;
  }

  /** How many nodes it has measured. */
  int visits() {
    return visited.size();
  }

  /** How many nodes it has expanded. */
  int steps() {
    return steps;
  }

  /** The nodes measured, in the order that they were met. */
  int visitedNode(int i) {
    return visited.member(i);
  }

  /** The least slack with which a walk for {@code k} would take the next step. */
  float slackForNextStep(int k) {
    float distance = distanceOf(window.next());
    float cut = window.distance(k - 1);
    return distance <= window.distance(Math.max(k, Walk.CALIBRATED_WIDTH) - 1)
        ? 0
        : (distance - cut) / Math.abs(cut);
  }

  private void offerBatch(int count, float parentDistance) throws IOException {
    distances.measure(batch, count, batchDistances);
    // First without branches, since most nodes are too far and the rest come at random.
    int near = 0;
    for (int i = 0; i < count; i++) {
      float distance = batchDistances[i];
      batch[near] = batch[i];
      batchDistances[near] = distance;
      near += Float.floatToRawIntBits(distance - horizon) >>> 31;
    }
    for (int i = 0; i < near; i++) {
      if (batchDistances[i] == parentDistance) {
        copies.append(batch[i]);
      } else {
        window.insert(SearchWindow.entry(batch[i], batchDistances[i]));
      }
    }
    window.keep(keep);
    horizon = window.distance(keep - 1);
  }
}
