package org.freshet.graph;

import java.io.IOException;
import java.util.Arrays;
import java.util.SplittableRandom;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import org.apache.lucene.util.IORunnable;
import org.freshet.quantize.PairDistances;

/**
 * The order that nodes are inserted in. Which nodes are in the graph after each round is random, so
 * that it grows evenly everywhere. Within a round, near nodes follow each other, so that a search
 * finds much of what it reads still in the cache.
 */
final class InsertionOrder {
  private static final int PIVOTS = 32;

  /** Deep enough for any round that splits evenly, and an end for data that does not. */
  private static final int MAX_DEPTH = 6;

  private static final int NODES_BETWEEN_ABORT_CHECKS = 4096;

  private InsertionOrder() {}

  /**
   * The {@code wanted} nodes below {@code size}, in an order that is random but always the same.
   */
  static IntStream shuffled(int size, IntPredicate wanted) {
    int[] order = IntStream.range(0, size).filter(wanted).toArray();
    SplittableRandom random = new SplittableRandom(order.length);
    for (int i = order.length - 1; i > 0; i--) {
      int j = random.nextInt(i + 1);
      int swapped = order[i];
      order[i] = order[j];
      order[j] = swapped;
    }
    return Arrays.stream(order);
  }

  /** Reorders shuffled {@code nodes} so that near ones tend to be adjacent. */
  static void groupByLocality(int[] nodes, PairDistances distances, IORunnable checkAborted)
      throws IOException {
    group(nodes, 0, nodes.length, MAX_DEPTH, distances, checkAborted);
  }

  /** Groups the nodes by the nearest of the first few, and then each group likewise. */
  private static void group(
      int[] nodes, int start, int end, int depth, PairDistances distances, IORunnable checkAborted)
      throws IOException {
    int[] pivots = Arrays.copyOfRange(nodes, start, start + Math.min(PIVOTS, (end - start) / 4));
    if (pivots.length < 2 || depth == 0) {
      return;
    }
    int[] unsorted = Arrays.copyOfRange(nodes, start, end);
    byte[] groups = new byte[unsorted.length];
    int[] places = new int[pivots.length + 1];
    float[] toPivots = new float[pivots.length];
    for (int i = 0; i < unsorted.length; i++) {
      if (i % NODES_BETWEEN_ABORT_CHECKS == 0) {
        checkAborted.run();
      }
      distances.from(unsorted[i]);
      distances.measure(pivots, pivots.length, toPivots);
      for (byte pivot = 1; pivot < pivots.length; pivot++) {
        groups[i] = toPivots[pivot] < toPivots[groups[i]] ? pivot : groups[i];
      }
      places[groups[i] + 1]++;
    }
    places[0] = start;
    for (int pivot = 0; pivot < pivots.length; pivot++) {
      places[pivot + 1] += places[pivot];
    }
    for (int i = 0; i < unsorted.length; i++) {
      nodes[places[groups[i]]++] = unsorted[i];
    }
    for (int pivot = 0; pivot < pivots.length; pivot++) {
      group(
          nodes,
          pivot == 0 ? start : places[pivot - 1],
          places[pivot],
          depth - 1,
          distances,
          checkAborted);
    }
  }
}
