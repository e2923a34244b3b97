package org.freshet.stage.lists;

import java.io.IOException;
import org.freshet.quantize.Floats;
import org.freshet.quantize.SignBlock;
import org.freshet.quantize.SignTable;

/**
 * What a writer assigns vectors by. Safe for many threads.
 *
 * @param centres those of the groups
 */
record CentroidIndex(Centroids centroids, Groups groups, Centroids centres) {
  /** So many centroids that seem nearest by the table are compared by their floats. */
  private static final int SHORTLIST = 8;

  /** Finds the lists of one rotated vector after another, on one thread. */
  static final class Finder {
    private final CentroidIndex index;
    private final SignTable table;
    private final Groups.Opener opener;
    private final Groups.Blocks ranker = this::rank;

    /** Of the centroids that were ranked, and the number of each block of those. */
    private final float[] estimates;

    private final int[] blocks;
    private int ranked;

    /** The shortlist, and the squared distance and the point of each on it. */
    private final int[] near;

    private final float[] distances;
    private final float[][] points;
    private int nearCount;
    private int nearest;

    Finder(CentroidIndex index) {
      this.index = index;
      this.table = new SignTable(index.centroids.layout().padded());
      this.opener = new Groups.Opener(index.groups);
      this.estimates = new float[SignBlock.blocksFor(index.centroids.size()) * SignBlock.CODES];
      this.blocks = new int[SignBlock.blocksFor(index.centroids.size())];
      this.near = new int[SHORTLIST];
      this.distances = new float[SHORTLIST];
      this.points = new float[SHORTLIST][index.centroids.layout().padded()];
    }

    /** The nearest centroid in the nearest groups. */
    int nearest(float[] vector) throws IOException {
      table.from(vector);
      index.centres.estimate(table, 0, SignBlock.blocksFor(index.groups.count()), opener.keys, 0);
      ranked = 0;
      opener.clear();
      opener.open(index.groups.toOpen(0), ranker);
      shortlist();
      nearest = 0;
      for (int i = 0; i < nearCount; i++) {
        near[i] = blocks[near[i] / SignBlock.CODES] * SignBlock.CODES + near[i] % SignBlock.CODES;
        index.centroids.point(near[i], points[i]);
      }
      for (int i = 0; i < nearCount; i++) {
        distances[i] = Floats.squareDistance(vector, points[i]);
        nearest = distances[i] < distances[nearest] ? i : nearest;
      }
      return near[nearest];
    }

    /** Sets {@link #near} to the places of the least estimates. */
    private void shortlist() {
      nearCount = 0;
      float limit = Float.POSITIVE_INFINITY;
      for (int place = 0; place < ranked; place++) {
        if (estimates[place] < limit || nearCount < SHORTLIST) {
          nearCount = Math.min(nearCount + 1, SHORTLIST);
          int at = nearCount - 1;
          for (; at > 0 && distances[at - 1] > estimates[place]; at--) {
            distances[at] = distances[at - 1];
            near[at] = near[at - 1];
          }
          distances[at] = estimates[place];
          near[at] = place;
          limit = distances[nearCount - 1];
        }
      }
    }

    private void rank(int first, int count) {
      index.centroids.estimate(table, first, count, estimates, ranked);
      for (int block = 0; block < count; block++) {
        blocks[ranked / SignBlock.CODES + block] = first + block;
      }
      ranked += Math.min(count * SignBlock.CODES, index.centroids.size() - first * SignBlock.CODES);
    }

    /** The squared distance of the last vector from that centroid. */
    float residual() {
      return distances[nearest];
    }

    /**
     * The second list of the last vector, or -1 if there is none. A query misses the first list
     * when it lies along the first residual {@code r}. So the second residual {@code s} is to be
     * short and at right angles to that: it has the least {@code |s|² + <s, r>² / |r|²}. From
     * "SOAR: Improved Indexing for Approximate Nearest Neighbor Search".
     *
     * <p>A vector gets none if its residual is mostly the centroid's rounding. A search cannot tell
     * such lists from their neighbours, and probes them all anyway.
     */
    int second() {
      if (residual() < 2 * index.centroids.roundingError(near[nearest])) {
        return -1;
      }

      int second = -1;
      float least = Float.POSITIVE_INFINITY;
      for (int i = 0; i < nearCount; i++) {
        if (i != nearest && distances[i] < least) {
          float apart = Floats.squareDistance(points[nearest], points[i]);
          float product = (distances[i] + residual() - apart) / 2;
          float loss = distances[i] + (residual() > 0 ? product * (product / residual()) : 0);
          second = loss < least ? near[i] : second;
          least = loss < least ? loss : least;
        }
      }
      return second;
    }
  }
}
