package org.freshet.stage;

import org.apache.lucene.util.ArrayUtil;
import org.apache.lucene.util.Bits;
import org.freshet.Internal;
import org.freshet.quantize.Quantiles;

/**
 * The nearest codes that a search has examined, and when each arrived. While they keep arriving,
 * results are still to come. It watches all codes within the threshold, and enough others to make a
 * steady statistic: ten results alone would be too few.
 */
@Internal
public final class Watchlist {
  /** Fewer make the statistic so noisy that equal recall costs a tenth more, on WordNet. */
  private static final int MIN_WATCHED = 96;

  /** Beyond so many more, it keeps only a sample. That bounds the heap. */
  private static final int MAX_EXTRA = 1 << 13;

  private final int least;
  private float[] distances = new float[512];

  /** How many vectors had been examined when each arrived. They never fall. */
  private int[] arrivals = new int[distances.length];

  private int size;
  private long examined;

  /** The distance of the last of the {@link #least} nearest, when that was last worked out. */
  private float edge = Float.POSITIVE_INFINITY;

  private float limit = Float.POSITIVE_INFINITY;
  private float previous = Float.POSITIVE_INFINITY;

  /** One of every so many codes is taken; a power of two. */
  private int stride = 1;

  private int offered;

  /** A list for a search that expects so many results. */
  public Watchlist(int results) {
    this.least = Math.clamp(3L * results, MIN_WATCHED, 1 << 20);
  }

  /** How many codes it watches at least. */
  public int least() {
    return least;
  }

  /** Counts vectors as examined. Those of them that are near are {@link #add added} afterwards. */
  public void advance(int vectors) {
    examined += vectors;
  }

  /** The same up to a count that is no lower. */
  public void advanceTo(long vectors) {
    examined = vectors;
  }

  public long examined() {
    return examined;
  }

  /** No code beyond this distance is watched. */
  public float limit() {
    return limit;
  }

  /**
   * Takes the finite distance of an accepted code. A run of equal ones counts once: a thousand
   * copies say no more about what is still to come than one.
   */
  public void add(float distance) {
    if (distance <= limit && distance != previous && (offered++ & (stride - 1)) == 0) {
      previous = distance;
      if (size == distances.length) {
        makeRoom();
      }
      distances[size] = distance;
      arrivals[size++] = (int) examined;
    }
  }

  /** Counts a batch as examined, and adds the codes that are accepted. */
  public void addAll(int[] ords, float[] batch, int count, Candidates stage) {
    advance(count);
    Bits accepted = stage.accepted();
    for (int i = 0; i < count; i++) {
      if (batch[i] <= limit && (accepted == null || accepted.get(ords[i]))) {
        add(stage.weigh(ords[i], Math.max(batch[i], -Float.MAX_VALUE)));
      }
    }
  }

  private void makeRoom() {
    boolean sample = size > MAX_EXTRA + 2 * least;
    int kept = 0;
    for (int i = 0; i < size; i += sample ? 2 : 1) {
      distances[kept] = distances[i];
      arrivals[kept] = arrivals[i];
      kept += distances[i] <= limit ? 1 : 0;
    }
    stride *= sample ? 2 : 1;
    size = kept;
    if (2 * size > distances.length) {
      distances = ArrayUtil.growExact(distances, 2 * distances.length);
      arrivals = ArrayUtil.growExact(arrivals, distances.length);
    }
  }

  /** Forgets the codes so far, but not that they were examined. */
  public void forget() {
    size = 0;
    edge = Float.POSITIVE_INFINITY;
    limit = Float.POSITIVE_INFINITY;
  }

  /** Narrows the list to what a threshold leaves, and sums it up. */
  public Trace trace(float threshold, double share, double contrast, double ownMisses) {
    edge = Quantiles.atRank(distances, size, least, edge);
    limit = Math.max(edge, threshold);
    int early = 0;
    for (int left = size; left > 0; left >>>= 1) {
      early += arrivals[early + (left >>> 1)] <= examined / 2 ? (left + 1) >>> 1 : 0;
    }
    int watched = Quantiles.count(distances, size, limit);
    // The places that are still empty can only be filled late.
    watched = Math.max(watched, least);
    return new Trace(
        watched,
        watched - Quantiles.count(distances, early, limit),
        examined,
        share,
        contrast,
        ownMisses);
  }
}
