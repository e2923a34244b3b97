package org.freshet.stage.lists;

import java.util.Arrays;
import org.apache.lucene.util.ArrayUtil;
import org.apache.lucene.util.NumericUtils;
import org.freshet.quantize.SignBlock;

/**
 * Hands out the lists of several stages by ascending promise. They are only dealt into buckets,
 * since a search takes a small part of them, and the order of nearly equal ones does not matter.
 */
final class ListOrder {
  /** Between the least promise and a middling one. The last also takes all beyond. */
  private static final int BUCKETS = 256;

  /** A bucket with more is sorted when its turn comes. */
  private static final int FEW = 16;

  private static final int PROBES = 7;

  /** By place. Each stage has whole blocks of places. */
  private float[] promises = new float[0];

  private int[] stageOfBlock = new int[0];
  private int[] firstPlaces = new int[0];
  private int stages;
  private int places;

  private final int[] heads = new int[BUCKETS];
  private final float[] probes = new float[PROBES];
  private int[] next = new int[0];
  private long[] bucket = new long[64];
  private int nextBucket;
  private int taken;
  private int inBucket;

  /** Forgets all stages. */
  void clear() {
    stages = 0;
    places = 0;
  }

  /** Makes room for the lists of the next stage. */
  void add(int lists) {
    int block = places / SignBlock.CODES;
    int end = block + SignBlock.blocksFor(lists);
    stageOfBlock = ArrayUtil.grow(stageOfBlock, end);
    Arrays.fill(stageOfBlock, block, end, stages);
    firstPlaces = ArrayUtil.grow(firstPlaces, stages + 1);
    firstPlaces[stages++] = places;
    places = end * SignBlock.CODES;
    next = ArrayUtil.growNoCopy(next, places);
    promises = ArrayUtil.grow(promises, places);
  }

  /** By place; to be filled once all stages are added. */
  float[] promises() {
    return promises;
  }

  int size() {
    return places;
  }

  int firstPlace(int stage) {
    return firstPlaces[stage];
  }

  int stageOf(int place) {
    return stageOfBlock[place / SignBlock.CODES];
  }

  /** Starts on the promises. */
  void deal() {
    float[] values = promises;
    float least = Float.POSITIVE_INFINITY;
    for (int place = 0; place < places; place++) {
      if (values[place] < least) {
        least = values[place];
      }
    }
    for (int i = 0; i < PROBES; i++) {
      probes[i] = values[(int) ((2L * i + 1) * places / (2 * PROBES))];
    }
    Arrays.sort(probes);
    float scale = (BUCKETS - 1) / (typical() - least);
    Arrays.fill(heads, -1);
    for (int place = places - 1; place >= 0; place--) {
      // NaN, from sums that overflowed, is cast to 0.
      int own = Math.min((int) ((values[place] - least) * scale), BUCKETS - 1) & (BUCKETS - 1);
      next[place] = heads[own];
      heads[own] = place;
    }
    rewind();
  }

  /** About the median promise. */
  float typical() {
    return probes[PROBES / 2];
  }

  /** Hands out the same again. */
  void rewind() {
    nextBucket = 0;
    taken = 0;
    inBucket = 0;
  }

  /** The place of the next list; -1 after the last. */
  int next() {
    while (taken == inBucket) {
      if (nextBucket == BUCKETS) {
        return -1;
      }
      open(heads[nextBucket++]);
    }
    return (int) bucket[taken++];
  }

  private void open(int head) {
    taken = 0;
    inBucket = 0;
    for (int place = head; place >= 0; place = next[place]) {
      if (inBucket == bucket.length) {
        bucket = ArrayUtil.grow(bucket);
      }
      bucket[inBucket++] = ((long) NumericUtils.floatToSortableInt(promises[place]) << 32) | place;
    }
    if (inBucket > FEW || nextBucket == BUCKETS) {
      Arrays.sort(bucket, 0, inBucket);
    }
  }
}
