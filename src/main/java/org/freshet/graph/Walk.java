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
    /** Returns the horizon: the walk is not expected to expand nodes beyond that distance. */
    float measured(int[] nodes, float[] distances, int count) throws IOException;
  }

  private static final int ENTRY_BATCH = 32;
  private static final int TYPICAL_SAMPLE = 21;

  private final Graph graph;
  private final Distances distances;
  private final VisitedSet visited;

  /** The nodes to expand, as window entries. */
  private final LongHeap frontier = new LongHeap(64);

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
  private final int[] places = new int[Rows.MAX_BATCH];

  /** By order of visit, the distances of the nodes that lay beyond the horizon; else infinity. */
  private float[] setAside = new float[512];

  /** No node that was set aside is nearer. */
  private float lowestHorizon;

  /** The least distances met, ascending, without those of copies. */
  private float[] nearest = new float[0];

  private int width;
  private float[] expanded = new float[64];
  private int steps;
  private int entryCount;

  /** NaN until it is asked for. */
  private float typical;

  private float[] entryDistances = new float[0];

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
    lowestHorizon = Float.POSITIVE_INFINITY;
    steps = 0;
    entryCount = 0;
    typical = Float.NaN;
    visited.clear();
    frontier.clear();
    copies.clear();
    placesInChain.clear();
    int[] entries = graph.entriesFor(distances);
    for (int start = 0; start < entries.length; start += ENTRY_BATCH) {
      int count = Math.min(ENTRY_BATCH, entries.length - start);
      System.arraycopy(entries, start, batch, 0, count);
      int fresh = visited.addAll(batch, count);
      visit(fresh, Float.NaN, observer);
      entryDistances = ArrayUtil.grow(entryDistances, entryCount + fresh);
      System.arraycopy(batchDistances, 0, entryDistances, entryCount, fresh);
      entryCount += fresh;
    }
  }

  /** About the median distance of all nodes. The entry nodes are the sample, if they are enough. */
  public float typical() throws IOException {
    if (Float.isNaN(typical)) {
      if (entryCount < TYPICAL_SAMPLE) {
        entryCount = TYPICAL_SAMPLE;
        entryDistances = ArrayUtil.grow(entryDistances, entryCount);
        for (int i = 0; i < entryCount; i++) {
          batch[i] = (int) ((i + 0.5) / entryCount * graph.size());
        }
        distances.measure(batch, entryCount, entryDistances);
      }
      Arrays.sort(entryDistances, 0, entryCount);
      typical = entryDistances[entryCount / 2];
    }
    return typical;
  }

  /** The distance of the node to expand next, among those within the horizon; or infinity. */
  public float next() {
    return frontier.size() == 0 ? Float.POSITIVE_INFINITY : distanceOf(frontier.top());
  }

  /** Measures the new neighbours of that node. */
  public void expand(Observer observer) throws IOException {
    long entry = frontier.pop();
    expanded = ArrayUtil.grow(expanded, steps + 1);
    expanded[steps++] = distanceOf(entry);
    int count = visited.addAll(batch, graph.neighbors(nodeOf(entry), batch));
    if (frontier.size() > 0) {
      // More often than not this one is expanded next, and its row can arrive with the codes.
      graph.prefetch(nodeOf(frontier.top()));
    }
    visit(count, distanceOf(entry), observer);
  }

  /** The distance of the nearest copy that waits, or infinity. */
  public float nextCopy() {
    return copies.size() == 0 ? Float.POSITIVE_INFINITY : distanceOf(copies.top());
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

  /** Makes sure that {@link #next} knows of every node up to a distance. */
  public void uncover(float distance) {
    if (distance < lowestHorizon) {
      return;
    }
    lowestHorizon = Float.POSITIVE_INFINITY;
    for (int i = 0; i < visited.size(); i++) {
      if (setAside[i] <= distance && setAside[i] < Float.POSITIVE_INFINITY) {
        frontier.push(SearchWindow.entry(visited.member(i), setAside[i]));
        setAside[i] = Float.POSITIVE_INFINITY;
      } else if (setAside[i] < lowestHorizon) {
        lowestHorizon = setAside[i];
      }
    }
  }

  /** The distance of the nearest node met. */
  public float best() {
    return nearest[0];
  }

  /** The distance of the last of the {@code width} nearest nodes met, or infinity. */
  public float edge() {
    return nearest[width - 1];
  }

  /** The distance of the node at a rank from 1 to that width, or infinity. */
  public float nearest(int rank) {
    return nearest[rank - 1];
  }

  /** How many nodes it has measured. */
  public int visits() {
    return visited.size();
  }

  /** How many nodes it has expanded, copies aside. */
  public int steps() {
    return steps;
  }

  /** How many nodes within the horizon are still to be expanded. */
  public int waiting() {
    return frontier.size();
  }

  /** How many of the expanded nodes are no farther than a distance. */
  public int expandedWithin(float distance) {
    int count = 0;
    for (int i = 0; i < steps; i++) {
      count += expanded[i] <= distance ? 1 : 0;
    }
    return count;
  }

  Graph graph() {
    return graph;
  }

  /** Measures those of {@code nodes[0..count)} that are new, as if edges had led to them. */
  public void meet(int[] nodes, int count, Observer observer) throws IOException {
    System.arraycopy(nodes, 0, batch, 0, count);
    visit(visited.addAll(batch, count), Float.NaN, observer);
  }

  private void visit(int count, float parentDistance, Observer observer) throws IOException {
    distances.measure(batch, count, batchDistances);
    float horizon = Math.nextUp(Math.max(observer.measured(batch, batchDistances, count), edge()));
    lowestHorizon = Math.min(lowestHorizon, horizon);
    int first = visited.size() - count;
    setAside = ArrayUtil.grow(setAside, first + count);
    System.arraycopy(batchDistances, 0, setAside, first, count);
    // First without branches, since most nodes are too far and the rest come at random.
    int near = 0;
    for (int i = 0; i < count; i++) {
      places[near] = i;
      near += Float.floatToRawIntBits(batchDistances[i] - horizon) >>> 31;
    }
    for (int i = 0; i < near; i++) {
      int place = places[i];
      float distance = batchDistances[place];
      setAside[first + place] = Float.POSITIVE_INFINITY;
      if (distance == parentDistance) {
        copies.push(SearchWindow.entry(batch[place], distance));
        placesInChain.put(batch[place], placeInChain + 1);
      } else {
        frontier.push(SearchWindow.entry(batch[place], distance));
        rank(distance);
      }
    }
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
