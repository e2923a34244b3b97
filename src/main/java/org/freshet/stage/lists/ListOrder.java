package org.freshet.stage.lists;

import java.util.Arrays;
import org.apache.lucene.util.ArrayUtil;
import org.apache.lucene.util.FixedBitSet;
import org.apache.lucene.util.NumericUtils;
import org.freshet.quantize.SignBlock;

/**
 * Hands out the lists of several stages by ascending key. They are only dealt into buckets, since a
 * search takes a small part of them, and the order of nearly equal ones does not matter.
 */
final class ListOrder {
  /** Between the least key and a middling one. The last also takes all beyond. */
  private static final int BUCKETS = 256;

  /** A bucket with more is sorted when its turn comes. */
  private static final int FEW = 16;

  private static final int SAMPLE = 7;

  /** By place. Each stage has whole blocks of places. */
  private float[] keys = new float[0];

  private int[] stageOfBlock = new int[0];
  private int[] firstPlaces = new int[0];
  private int stages;
  private int places;

  private final int[] heads = new int[BUCKETS];
  private final float[] sample = new float[SAMPLE];
  private int[] next = new int[0];
  private long[] takenPlaces = new long[0];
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
    keys = ArrayUtil.grow(keys, places);
  }

  /** By place; to be filled once all stages are added. */
  float[] keys() {
    return keys;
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

  /** Starts on the keys. */
  void deal() {
    float[] values = keys;
    float least = Float.POSITIVE_INFINITY;
    for (int place = 0; place < places; place++) {
      if (values[place] < least) {
        least = values[place];
      }
    }
    for (int i = 0; i < SAMPLE; i++) {
      // The first place of a block is never padding.
      sample[i] = values[(int) ((2L * i + 1) * places / (2 * SAMPLE)) & -SignBlock.CODES];
    }
    Arrays.sort(sample);
    float scale = (BUCKETS - 1) / (sample[SAMPLE / 2] - least);
    Arrays.fill(heads, -1);
    for (int place = places - 1; place >= 0; place--) {
      // NaN, from sums that overflowed, is cast to 0.
      int own = Math.min((int) ((values[place] - least) * scale), BUCKETS - 1) & (BUCKETS - 1);
      next[place] = heads[own];
      heads[own] = place;
    }
    takenPlaces = ArrayUtil.growNoCopy(takenPlaces, FixedBitSet.bits2words(places));
    Arrays.fill(takenPlaces, 0);
    nextBucket = 0;
    taken = 0;
    inBucket = 0;
  }

  /** Marks a list as probed, in its turn or out of it, and says whether it had not been. */
  boolean take(int place) {
    long word = takenPlaces[place >> 6];
    takenPlaces[place >> 6] = word | (1L << place);
    return takenPlaces[place >> 6] != word;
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
      bucket[inBucket++] = ((long) NumericUtils.floatToSortableInt(keys[place]) << 32) | place;
    }
    if (inBucket > FEW || nextBucket == BUCKETS) {
      Arrays.sort(bucket, 0, inBucket);
    }
  }
}
