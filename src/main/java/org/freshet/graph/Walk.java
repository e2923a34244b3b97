package org.freshet.graph;

import static org.freshet.graph.SearchWindow.distanceOf;
import static org.freshet.graph.SearchWindow.nodeOf;

import java.io.IOException;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import org.apache.lucene.util.ArrayUtil;
import org.apache.lucene.util.LongHeap;
import org.freshet.Internal;
import org.freshet.quantize.Distances;
import org.freshet.quantize.Rows;

/**
 * A query's best-first way through a graph. It has no goal of its own: the caller looks at {@link
 * #next} and decides whether to {@link #expand}. It forgets no node, so it can go on at any time.
 * One thread may use it again and again.
 */
@Internal
public final class Walk {
  /**
   * A {@link RecallCurve} is measured on walks that expand at least so many of the nearest nodes,
   * which keeps them from stopping on their way in. Part of the file format.
   */
  public static final int CALIBRATED_WIDTH = 6;

  /** Is shown every batch of nodes right after it is measured, and must not change it. */
  public interface Observer {
    /** Takes {@code nodes[0..count)} and their distances. */
    void measured(int[] nodes, float[] distances, int count) throws IOException;
  }

  private static final int ENTRY_BATCH = 32;

  private final Graph graph;
  private final Distances distances;
  private final VisitedSet visited;

  private final Frontier frontier = new Frontier();

  /**
   * Neighbours exactly as far as the node that led to them: its copies. They are chained, and the
   * caller decides how much of a chain it needs.
   */
  private final LongHeap copies = new LongHeap(4);

  /** For each of those, how many equally far nodes led to it in a row. */
  private final Map<Integer, Integer> placesInChain = new HashMap<>();

  /** That of the node whose neighbours are being measured. */
  private int placeInChain;

  private final int[] batch = new int[Rows.MAX_BATCH];
  private final float[] batchDistances = new float[Rows.MAX_BATCH];

  /** The least distances met, ascending, without those of copies. */
  private float[] nearest = new float[0];

  private int width;

  /** A walk that goes by these distances. */
  public Walk(Graph graph, Distances distances) {
    this.graph = graph;
    this.distances = distances;
    this.visited = new VisitedSet(graph.size());
  }

  /**
   * Starts anew, and measures the entry nodes.
   *
   * @param width how many of the nearest nodes {@link #edge} stands for
   */
  public void start(int width, Observer observer) throws IOException {
    this.width = width;
    nearest = ArrayUtil.grow(nearest, width);
    Arrays.fill(nearest, Float.POSITIVE_INFINITY);
    visited.clear();
    frontier.clear();
    copies.clear();
    placesInChain.clear();
    int[] entries = graph.entriesFor(distances);
    for (int start = 0; start < entries.length; start += ENTRY_BATCH) {
      int count = Math.min(ENTRY_BATCH, entries.length - start);
      System.arraycopy(entries, start, batch, 0, count);
      visit(visited.addAll(batch, count), Float.NaN, observer);
    }
  }

  /** Whether a node is left to expand. */
  public boolean hasNext() {
    return !frontier.isEmpty();
  }

  /** The distance of the node to expand next, or infinity. */
  public float next() {
    return hasNext() ? distanceOf(frontier.top()) : Float.POSITIVE_INFINITY;
  }

  /** Measures the new neighbours of that node. */
  public void expand(Observer observer) throws IOException {
    long entry = frontier.pop();
    int count = visited.addAll(batch, graph.neighbors(nodeOf(entry), batch));
    if (hasNext()) {
      // More often than not this one is expanded next, and its row can arrive with the codes.
      graph.prefetch(nodeOf(frontier.top()));
    }
    visit(count, distanceOf(entry), observer);
  }

  /** Whether a copy waits. */
  public boolean hasCopy() {
    return copies.size() > 0;
  }

  /** The distance of the nearest copy that waits. */
  public float nextCopy() {
    return distanceOf(copies.top());
  }

  /** The node of that copy. */
  public int nextCopyNode() {
    return nodeOf(copies.top());
  }

  /** How many of its chain come before that copy. Other vectors can be as far by their codes. */
  public int copiesBeforeNext() {
    return placesInChain.get(nodeOf(copies.top()));
  }

  /** Measures the new neighbours of that copy, among which is the next of its chain. */
  public void expandCopy(Observer observer) throws IOException {
    long entry = copies.pop();
    placeInChain = placesInChain.remove(nodeOf(entry));
    visit(
        visited.addAll(batch, graph.neighbors(nodeOf(entry), batch)), distanceOf(entry), observer);
    placeInChain = 0;
  }

  /** Leaves the rest of that copy's chain alone. */
  public void dropCopy() {
    placesInChain.remove(nodeOf(copies.pop()));
  }

  /** The distance of the nearest node met. */
  public float best() {
    return nearest[0];
  }

  /** The distance of the last of the {@code width} nearest nodes met, or infinity. */
  public float edge() {
    return nearest[width - 1];
  }

  /** How many nodes it has measured. */
  public int visits() {
    return visited.size();
  }

  public Graph graph() {
    return graph;
  }

  /** Measures those of {@code nodes[0..count)} that are new, as if edges had led to them. */
  public void meet(int[] nodes, int count, Observer observer) throws IOException {
    System.arraycopy(nodes, 0, batch, 0, count);
    visit(visited.addAll(batch, count), Float.NaN, observer);
  }

  private void visit(int count, float parentDistance, Observer observer) throws IOException {
    distances.measure(batch, count, batchDistances);
    observer.measured(batch, batchDistances, count);
    frontier.reserve(count);
    for (int place = 0; place < count; place++) {
      float distance = batchDistances[place];
      if (distance == parentDistance) {
        copies.push(SearchWindow.entry(batch[place], distance));
        placesInChain.put(batch[place], placeInChain + 1);
      } else {
        frontier.add(batch[place], distance, distance <= edge());
        rank(distance);
      }
    }
    frontier.settle();
  }

  private void rank(float distance) {
    if (distance < edge()) {
      int at = width - 1;
      for (; at > 0 && nearest[at - 1] > distance; at--) {
        nearest[at] = nearest[at - 1];
      }
      nearest[at] = distance;
    }
  }
}
