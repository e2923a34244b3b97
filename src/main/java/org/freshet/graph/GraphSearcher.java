package org.freshet.graph;

import static org.freshet.graph.SearchWindow.distanceOf;
import static org.freshet.graph.SearchWindow.nodeOf;

import java.io.IOException;
import org.apache.lucene.internal.hppc.FloatArrayList;
import org.apache.lucene.internal.hppc.IntArrayList;
import org.apache.lucene.util.Bits;
import org.apache.lucene.util.LongHeap;
import org.freshet.Internal;
import org.freshet.quantize.Distances;
import org.freshet.quantize.Rows;

/**
 * Best-first search, for queries and for building alike: {@link #start}, then {@link #step} until
 * it returns false. One thread may use a searcher again and again; it allocates only when a search
 * outgrows all those before.
 */
@Internal
public final class GraphSearcher {
  /** This many of the nearest nodes are always expanded, or a search would stop on its way in. */
  static final int MIN_WIDTH = 6;

  /** Entries are measured a few at a time, so that the first ones bound the others. */
  private static final int ENTRY_BATCH = 32;

  private final Graph graph;
  private final VisitedSet visited;
  private final SearchWindow window = new SearchWindow();

  /** Nodes that the filter rejects and that are still to be walked through, as window entries. */
  private final LongHeap detours = new LongHeap(64);

  /**
   * Neighbours exactly as far as the node that led to them: its copies. They wait until the search
   * would end, or a thousand copies of a vector on the way would push all else out of the window.
   */
  private final IntArrayList copies = new IntArrayList();

  private final FloatArrayList expandedDistances = new FloatArrayList();
  private final int[] batch = new int[Rows.MAX_BATCH];
  private final float[] batchDistances = new float[Rows.MAX_BATCH];

  private Distances distances;
  private Goal goal;
  private Bits accept;
  private float maxSlack;
  private int acceptedSteps;
  private int admitted;
  private int rejected;

  /** A node at this distance or beyond can be neither expanded nor kept. */
  private float horizon;

  /** Where the search ends, as last worked out, and for which cut. */
  private float reach;

  private float reachCut;

  /** A searcher of {@code graph}. */
  public GraphSearcher(Graph graph) {
    this.graph = graph;
    this.visited = new VisitedSet(graph.size());
  }

  /**
   * Measures the entry nodes.
   *
   * @param accept the nodes that count as results, or null for all
   */
  public void start(Distances distances, Goal goal, Bits accept) throws IOException {
    this.distances = distances;
    this.goal = goal;
    this.accept = accept;
    maxSlack = goal.slack().at(goal.bound() == Float.POSITIVE_INFINITY ? goal.k() : 1);
    acceptedSteps = 0;
    horizon = Float.POSITIVE_INFINITY;
    reachCut = Float.NaN;
    visited.clear();
    window.clear();
    detours.clear();
    copies.elementsCount = 0;
    expandedDistances.elementsCount = 0;
    int[] entries = graph.entriesFor(distances);
    for (int start = 0; start < entries.length; start += ENTRY_BATCH) {
      int count = Math.min(ENTRY_BATCH, entries.length - start);
      System.arraycopy(entries, start, batch, 0, count);
      offerBatch(visited.addAll(batch, count), Float.NaN);
    }
    // Entries lie all over the graph, and say nothing about the query's surroundings.
    admitted = 0;
    rejected = 0;
  }

  /** Expands the nearest node that is left, unless the goal is met. */
  public boolean step() throws IOException {
    long next = next();
    float distance = distanceOf(next);
    if (next == SearchWindow.NONE || !isInReach(distance)) {
      if (copies.isEmpty()) {
        return false;
      }
      batch[0] = copies.removeLast();
      offerBatch(1, Float.NaN);
      return true;
    }
    if (next == window.next()) {
      window.markExpanded();
      acceptedSteps++;
    } else {
      detours.pop();
    }
    expandedDistances.add(distance);
    int count = visited.addAll(batch, graph.neighbors(nodeOf(next), batch));
    // More often than not this one is expanded next, and its row can arrive with the codes.
    graph.prefetch(nodeOf(next()));
    offerBatch(count, distance);
    return true;
  }

  /** Measures {@code nodes[0..count)}, as if edges had led to them. */
  void offer(int[] nodes, int count) throws IOException {
    System.arraycopy(nodes, 0, batch, 0, count);
    offerBatch(visited.addAll(batch, count), Float.NaN);
  }

  /** Writes the neighbours of {@code node} that are new, measures them and counts them. */
  int explore(int node, int[] nodes, float[] theirDistances) throws IOException {
    return meet(nodes, graph.neighbors(node, nodes), theirDistances);
  }

  /** Moves those of {@code nodes[0..count)} that are new to the front, and likewise. */
  int meet(int[] nodes, int count, float[] theirDistances) throws IOException {
    int fresh = visited.addAll(nodes, count);
    distances.measure(nodes, fresh, theirDistances);
    System.arraycopy(nodes, 0, batch, 0, fresh);
    System.arraycopy(theirDistances, 0, batchDistances, 0, fresh);
    admit(fresh, Float.NaN);
    return fresh;
  }

  /** Takes all the steps that are left. */
  void finish() throws IOException {
    boolean more = true;
    while (more) {
      more = step();
    }
  }

  /** What the search has found. */
  public SearchWindow window() {
    return window;
  }

  /** How many nodes it has measured. */
  public int visits() {
    return visited.size();
  }

  /** How many nodes it has expanded. */
  public int steps() {
    return expandedDistances.size();
  }

  /** How many of those the filter accepts. */
  public int acceptedSteps() {
    return acceptedSteps;
  }

  /** How many nodes its steps have found near enough to keep. */
  public int admitted() {
    return admitted;
  }

  /** How many of those the filter accepts. */
  public int acceptedAdmitted() {
    return admitted - rejected;
  }

  /** Whether no node that is left to expand is nearer than {@code distance}. */
  public boolean hasPassed(float distance) {
    return distanceOf(next()) >= distance;
  }

  /** The nodes measured, in the order that they were met. */
  int visitedNode(int i) {
    return visited.member(i);
  }

  /** The least slack with which an unfiltered search for {@code k} would take the next step. */
  float slackForNextStep(int k) {
    float distance = distanceOf(next());
    float cut = window.distance(k - 1);
    return distance <= cut || expandedWithin(distance, MIN_WIDTH) < MIN_WIDTH
        ? 0
        : (distance - cut) / Math.abs(cut);
  }

  private long next() {
    return detours.size() == 0 ? window.next() : Math.min(window.next(), detours.top());
  }

  /** The distance that a node has to beat to be a result. */
  float cut() {
    float kth = window.distance(goal.k() - 1);
    return kth < goal.bound() ? kth : goal.bound();
  }

  private boolean isInReach(float distance) {
    float cut = cut();
    if (distance <= cut) {
      // The cut's rank grows with this step.
      reachCut = Float.NaN;
      return true;
    }
    if (cut != reachCut) {
      // All nodes within the cut are expanded by now, so counting those gives its rank.
      int rank = Math.max(1, expandedWithin(cut, Integer.MAX_VALUE));
      reach = cut + goal.slack().at(rank) * Math.abs(cut);
      reachCut = cut;
    }
    return (distance <= reach && distance <= horizon)
        || expandedWithin(distance, MIN_WIDTH) < MIN_WIDTH;
  }

  private int expandedWithin(float distance, int enough) {
    int count = 0;
    for (int i = 0; i < expandedDistances.size() && count < enough; i++) {
      count += expandedDistances.buffer[i] <= distance ? 1 : 0;
    }
    return count;
  }

  private void offerBatch(int count, float parentDistance) throws IOException {
    distances.measure(batch, count, batchDistances);
    admit(count, parentDistance);
  }

  private void admit(int count, float parentDistance) {
    // First without branches, since most nodes are too far and the rest come at random.
    int near = 0;
    for (int i = 0; i < count; i++) {
      float distance = batchDistances[i];
      batch[near] = batch[i];
      batchDistances[near] = distance;
      near += Float.floatToRawIntBits(distance - horizon) >>> 31;
    }
    for (int i = 0; i < near; i++) {
      int node = batch[i];
      float distance = batchDistances[i];
      if (distance == parentDistance) {
        copies.add(node);
      } else if (accept == null || accept.get(node)) {
        window.insert(SearchWindow.entry(node, distance));
      } else {
        detours.push(SearchWindow.entry(node, distance));
        rejected++;
      }
    }
    admitted += near;
    if (window.size() >= goal.keep()) {
      narrow();
    }
  }

  private void narrow() {
    float cut = cut();
    float farthest = Math.nextUp(cut + maxSlack * Math.abs(cut));
    float kept = window.distance(goal.keep() - 1);
    float last = window.distance(goal.maxWidth() - 1);
    horizon = maxSlack == 0 ? kept : Math.min(Math.max(farthest, kept), last);
    while (window.size() > goal.maxWidth()
        || (window.size() > goal.keep() && window.distance(window.size() - 1) >= horizon)) {
      window.dropLast();
    }
  }
}
