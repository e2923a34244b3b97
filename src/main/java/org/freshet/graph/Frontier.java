package org.freshet.graph;

import org.apache.lucene.util.ArrayUtil;
import org.apache.lucene.util.LongHeap;
import org.freshet.quantize.Quantiles;
import org.freshet.simd.SignKernels;

/**
 * The nodes that a walk has met and not yet expanded, nearest first. Most are never expanded, so
 * only the near ones are kept in order, and the others wait in an array until they are needed.
 */
final class Frontier {
  private static final SignKernels KERNELS = SignKernels.best();

  /** So many of those that wait are put in order at first, and then twice as many each time. */
  private static final int FIRST_SHARE = 32;

  /** As window entries. Unless it is empty, its top is the nearest of all. */
  private final LongHeap near = new LongHeap(64);

  private float[] distances = new float[SignKernels.room(1024)];
  private int[] nodes = new int[distances.length];
  private int[] places = new int[distances.length];
  private int waiting;
  private float nearestWaiting;

  /** A node within this distance is put in order at once. */
  private float cut;

  private int share;

  void clear() {
    near.clear();
    waiting = 0;
    nearestWaiting = Float.POSITIVE_INFINITY;
    cut = Float.NEGATIVE_INFINITY;
    share = FIRST_SHARE;
  }

  /** Makes room to add so many. */
  void reserve(int more) {
    if (waiting + more > nodes.length) {
      distances = ArrayUtil.growExact(distances, SignKernels.room(2 * (waiting + more)));
      nodes = ArrayUtil.growExact(nodes, distances.length);
      places = new int[distances.length];
    }
  }

  /** Takes a node, and whether it is likely to be expanded soon. */
  void add(int node, float distance, boolean soon) {
    if (soon || !(distance > cut)) {
      near.push(SearchWindow.entry(node, distance));
    } else {
      distances[waiting] = distance;
      nodes[waiting++] = node;
      nearestWaiting = distance < nearestWaiting ? distance : nearestWaiting;
    }
  }

  /** To be called after some have been added. */
  void settle() {
    if (waiting == 0 || (!isEmpty() && SearchWindow.distanceOf(near.top()) < nearestWaiting)) {
      return;
    }
    cut = Quantiles.atRank(distances, waiting, share, Float.POSITIVE_INFINITY);
    share = Math.min(2 * share, 1 << 20);
    for (int i = KERNELS.notAbove(distances, waiting, cut, places) - 1; i >= 0; i--) {
      near.push(SearchWindow.entry(nodes[places[i]], distances[places[i]]));
      distances[places[i]] = distances[--waiting];
      nodes[places[i]] = nodes[waiting];
    }
    nearestWaiting = Float.POSITIVE_INFINITY;
    for (int i = 0; i < waiting; i++) {
      nearestWaiting = distances[i] < nearestWaiting ? distances[i] : nearestWaiting;
    }
  }

  boolean isEmpty() {
    return near.size() == 0;
  }

  /** The nearest, as a window entry. */
  long top() {
    return near.top();
  }

  /** Removes that. The next is known only once it has {@link #settle settled}. */
  long pop() {
    return near.pop();
  }
}
