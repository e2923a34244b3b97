package org.freshet.stage.lists;

import java.io.IOException;
import org.apache.lucene.util.FixedBitSet;
import org.freshet.quantize.Quantiles;
import org.freshet.quantize.SignBlock;
import org.freshet.simd.SignKernels;

/**
 * How centroids are divided into groups of near ones, which are numbered in a row. A vector is
 * compared with the centres of the groups, and then only with the centroids of the nearest groups.
 * Both numbers grow with the root of the number of centroids.
 *
 * @param blocksEach the blocks of centroids in every group but the last
 */
record Groups(int centroids, int blocksEach) {
  /** A writer ranks so many times the root of the number of centroids. Part of the file format. */
  private static final int BREADTH = 8;

  /** Among so few centroids, a search would open all groups anyway. */
  private static final int MAX_UNGROUPED = 256;

  private static final SignKernels KERNELS = SignKernels.best();

  /** Takes blocks of centroids. */
  interface Blocks {
    void rank(int first, int count) throws IOException;

    /** Is told of each before any is ranked. */
    default void request(int first, int count) throws IOException {}
  }

  /** A single group, which needs no centre. */
  static Groups ofAll(int centroids) {
    return new Groups(centroids, SignBlock.blocksFor(centroids));
  }

  /** Those that suit so many centroids. */
  static Groups of(int centroids) {
    double size = Math.sqrt(centroids) / 2;
    return centroids <= MAX_UNGROUPED
        ? ofAll(centroids)
        : new Groups(centroids, (int) Math.max(Math.round(size / SignBlock.CODES), 1));
  }

  /** The centroids in every group but the last. */
  int size() {
    return blocksEach * SignBlock.CODES;
  }

  int count() {
    return Math.ceilDiv(centroids, size());
  }

  /** How many groups are opened to probe so many lists. A writer probes none. */
  int toOpen(int probes) {
    double share = Math.sqrt((double) BREADTH * (BREADTH + probes) / centroids);
    return (int) Math.ceil(count() * Math.min(share, 1));
  }

  /** Opens the groups for one vector after another, each at most once. */
  static final class Opener {
    /** By group: how far its centre is. The caller sets these before it opens any. */
    final float[] keys;

    private final Groups groups;
    private final int[] nearest;
    private final FixedBitSet opened;

    Opener(Groups groups) {
      this.groups = groups;
      this.keys = new float[SignKernels.room(groups.count())];
      this.nearest = new int[keys.length];
      this.opened = new FixedBitSet(groups.count());
    }

    /** Closes all groups. */
    void clear() {
      opened.clear();
    }

    /** Has at least so many groups open. The blocks come in ascending order. */
    void open(int wanted, Blocks blocks) throws IOException {
      float limit = Quantiles.atRank(keys, groups.count(), wanted, Float.POSITIVE_INFINITY);
      int count = KERNELS.notAbove(keys, groups.count(), limit, nearest);
      int all = SignBlock.blocksFor(groups.centroids);
      int fresh = 0;
      for (int i = 0; i < count; i++) {
        if (!opened.getAndSet(nearest[i])) {
          int first = nearest[i] * groups.blocksEach;
          nearest[fresh++] = first;
          blocks.request(first, Math.min(groups.blocksEach, all - first));
        }
      }
      for (int i = 0; i < fresh; i++) {
        blocks.rank(nearest[i], Math.min(groups.blocksEach, all - nearest[i]));
      }
    }
  }
}
