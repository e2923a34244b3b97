package org.freshet.graph;

import java.io.IOException;
import java.util.Arrays;
import org.freshet.quantize.PairDistances;
import org.freshet.quantize.Rows;

/**
 * Vamana's choice of neighbours. An edge from {@code p} to {@code t} is dropped if {@code p} has a
 * shorter one to some {@code s} with {@code alpha * d(s, t) <= d(p, t)}, on squared distances.
 * Edges that would stay even with an alpha of 1 come first, so that a full node keeps its few long
 * edges before its many short ones.
 *
 * <p>Ties drop the edge: of candidates that coincide, one is kept and the others leave room.
 */
final class AlphaPruner {
  private static final byte FREE = 0;
  private static final byte RELAXED = 1;
  private static final byte GONE = 2;

  private final PairDistances distances;
  private final int maxDegree;
  private final float alpha;
  private final int[] batch = new int[Rows.MAX_BATCH];
  private final int[] batchPlaces = new int[Rows.MAX_BATCH];
  private final float[] batchDistances = new float[Rows.MAX_BATCH];
  private byte[] states = new byte[0];

  AlphaPruner(PairDistances distances, int maxDegree, float alpha) {
    this.distances = distances;
    this.maxDegree = maxDegree;
    this.alpha = alpha;
  }

  /**
   * Chooses at {@code most} so many edges from {@code candidates}. This moves the point that
   * distances are measured from.
   *
   * @return how many were written to {@code edges}, shortest first
   */
  int choose(SearchWindow candidates, int most, long[] edges) throws IOException {
    if (states.length < candidates.size()) {
      states = new byte[candidates.size()];
    }
    Arrays.fill(states, FREE);
    int degree = 0;
    for (byte wanted = FREE; wanted <= RELAXED; wanted++) {
      for (int i = 0; i < candidates.size() && degree < most; i++) {
        if (states[i] == wanted) {
          states[i] = GONE;
          long edge = Edge.to(candidates.node(i), candidates.distance(i));
          edges[degree++] = wanted == FREE ? edge : Edge.relaxed(edge);
          occludeAfter(candidates, i);
        }
      }
    }
    Arrays.sort(edges, 0, degree);
    return degree;
  }

  private void occludeAfter(SearchWindow candidates, int chosen) throws IOException {
    int next = chosen + 1;
    while (next < candidates.size()) {
      int count = 0;
      for (; next < candidates.size() && count < batch.length; next++) {
        batchPlaces[count] = next;
        batch[count] = candidates.node(next);
        count += states[next] == GONE ? 0 : 1;
      }
      if (count > 0) {
        distances.from(candidates.node(chosen));
        distances.measure(batch, count, batchDistances);
      }
      for (int i = 0; i < count; i++) {
        int place = batchPlaces[i];
        byte state = occlusion(batchDistances[i], candidates.distance(place));
        states[place] = (byte) Math.max(states[place], state);
      }
    }
  }

  /**
   * Offers one more edge to a node whose edges are already pruned. That takes only the distances
   * from the newcomer, which must be the point that they are measured from.
   *
   * @param edges the node's edges, with room for one more than the maximum; updated in place
   * @return the new degree, or -1 if nothing changed
   */
  int offer(long[] edges, int degree, long offered) throws IOException {
    for (int i = 0; i < degree; i++) {
      batch[i] = Edge.target(edges[i]);
      if (batch[i] == Edge.target(offered)) {
        return -1;
      }
    }
    distances.measure(batch, degree, batchDistances);
    int place = 0;
    boolean relaxed = false;
    for (; place < degree && edges[place] < offered; place++) {
      byte state = occlusion(batchDistances[place], Edge.length(offered));
      if (state == GONE) {
        return -1;
      }
      relaxed |= state == RELAXED && !Edge.isRelaxed(edges[place]);
    }
    int kept = place;
    for (int i = place; i < degree; i++) {
      byte state = occlusion(batchDistances[i], Edge.length(edges[i]));
      if (state != GONE) {
        edges[kept++] = state == RELAXED && !relaxed ? Edge.relaxed(edges[i]) : edges[i];
      }
    }
    System.arraycopy(edges, place, edges, place + 1, kept++ - place);
    edges[place] = relaxed ? Edge.relaxed(offered) : offered;
    return kept > maxDegree ? dropLeastUseful(edges, kept) : kept;
  }

  /** Drops the longest relaxed edge, or else the longest, and returns the new degree. */
  static int dropLeastUseful(long[] edges, int degree) {
    int dropped = leastUseful(edges, degree);
    System.arraycopy(edges, dropped + 1, edges, dropped, degree - 1 - dropped);
    return degree - 1;
  }

  /** The place of the longest relaxed edge, or else of the longest. */
  static int leastUseful(long[] edges, int degree) {
    for (int i = degree - 1; i >= 0; i--) {
      if (Edge.isRelaxed(edges[i])) {
        return i;
      }
    }
    return degree - 1;
  }

  /** What becomes of an edge whose target is {@code detour} away from that of a shorter edge. */
  private byte occlusion(float detour, float length) {
    return (byte) ((detour <= length ? 1 : 0) + (alpha * detour <= length ? 1 : 0));
  }
}
