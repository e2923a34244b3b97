package org.freshet.route;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.Optional;
import java.util.SplittableRandom;
import java.util.function.DoublePredicate;
import java.util.stream.IntStream;
import org.apache.lucene.util.LongHeap;
import org.apache.lucene.util.NumericUtils;
import org.freshet.quantize.Floats;

/** Fits a {@link Spread} by searching a sample, as a routed index would be searched. */
final class SpreadFit {
  private static final int K = 10;

  /** Of each of the two families: held-out vectors, and blends, which lie between the clusters. */
  private static final int QUERIES = 600;

  /** With fewer held-out vectors, a fit would be chance. */
  private static final int FEWEST_QUERIES = 100;

  private static final int BLENDED = 4;

  /** So many vectors stay in the processor's cache while all queries pass over them. */
  private static final int BLOCK = 128;

  /** An unfitted scale is this many times that of neighbours that lie evenly in all directions. */
  private static final int CAUTION = 4;

  private static final int BISECTIONS = 10;
  private static final double MAX_SCALE = 8;

  private final Space space;
  private final Layout layout;
  private final List<float[]> points;
  private final int[] parts;

  /** {@code parts} are those of the sample's {@code points}. */
  SpreadFit(Space space, Layout layout, List<float[]> points, int[] parts) {
    this.space = space;
    this.layout = layout;
    this.points = points;
    this.parts = parts;
  }

  /** One query: its nearest in the whole sample, and in the part that a probe would ask. */
  private final class Trial {
    final float[] point;
    final int self;
    final Bearings bearings;
    final LongHeap nearest = new LongHeap(K);
    final LongHeap probed = new LongHeap(K);

    Trial(float[] point, int self) {
      this.point = point;
      this.self = self;
      this.bearings = new Bearings(layout, point);
    }

    void offer(int other) {
      if (other != self) {
        float merit =
            space == Space.DISTANCE
                ? -Floats.squareDistance(point, points.get(other))
                : Floats.dot(point, points.get(other));
        long entry = ((long) NumericUtils.floatToSortableInt(merit) << Integer.SIZE) | other;
        nearest.insertWithOverflow(entry);
        if (parts[other] == bearings.nearestPart()) {
          probed.insertWithOverflow(entry);
        }
      }
    }

    /** Whether the probe gives a reach. Without one, a search asks every part. */
    boolean tells() {
      return probed.size() == K && bearings.toCentre() > 0;
    }

    double reach() {
      float merit = NumericUtils.sortableIntToFloat((int) (probed.top() >> Integer.SIZE));
      return Outlook.reach(space, space == Space.DISTANCE ? Math.sqrt(-merit) : merit);
    }

    double missed(double scale, double usualReach, double misses) {
      BitSet asked =
          bearings.heaviest(
              Spread.fittedWidth(scale, reach(), usualReach * bearings.toCentre()), misses);
      return (double)
              IntStream.rangeClosed(1, K)
                  .filter(i -> !asked.get(parts[(int) nearest.get(i)]))
                  .count()
          / K;
    }
  }

  /** Takes its queries from the points from {@code heldOut} on, which placed no centre. */
  Spread fit(int heldOut, SplittableRandom random, Runnable checkCancelled) {
    List<Trial> own = new ArrayList<>();
    List<Trial> blends = new ArrayList<>();
    for (int i = heldOut; i < Math.min(points.size(), heldOut + QUERIES); i++) {
      own.add(new Trial(points.get(i), i));
      Optional.ofNullable(blend(random)).ifPresent(blend -> blends.add(new Trial(blend, -1)));
    }
    search(own, checkCancelled);
    search(blends, checkCancelled);
    double even = 1 / Math.sqrt(layout.leaves().dims());
    float[] scales = new float[Spread.MISSES.size()];
    if (own.size() < FEWEST_QUERIES) {
      Arrays.fill(scales, (float) (CAUTION * even));
      return new Spread(1, scales);
    }
    double usualReach =
        own.stream()
            .mapToDouble(trial -> trial.reach() / trial.bearings.toCentre())
            .sorted()
            .skip(own.size() / 2)
            .findFirst()
            .orElseThrow();
    double scale = even;
    for (int level = 0; level < scales.length; level++) {
      checkCancelled.run();
      scale = least(own, scale, usualReach, Spread.MISSES.get(level));
      scale = least(blends, scale, usualReach, Spread.MISSES.get(level));
      scales[level] = (float) scale;
    }
    return new Spread((float) usualReach, scales);
  }

  private float[] blend(SplittableRandom random) {
    float[] mean = new float[layout.leaves().dims()];
    for (int n = 0; n < BLENDED; n++) {
      float[] point = points.get(random.nextInt(points.size()));
      for (int i = 0; i < mean.length; i++) {
        mean[i] += point[i] / BLENDED;
      }
    }
    return space.pointOf(mean);
  }

  /** Runs the trials, and drops those that tell nothing. */
  private void search(List<Trial> trials, Runnable checkCancelled) {
    for (int start = 0; start < points.size(); start += BLOCK) {
      checkCancelled.run();
      for (Trial trial : trials) {
        for (int other = start; other < Math.min(points.size(), start + BLOCK); other++) {
          trial.offer(other);
        }
      }
    }
    trials.removeIf(trial -> !trial.tells());
  }

  /** The least scale from {@code floor} on with which the trials miss no more than they may. */
  private static double least(List<Trial> trials, double floor, double usualReach, double misses) {
    DoublePredicate enough =
        scale ->
            trials.stream().mapToDouble(trial -> trial.missed(scale, usualReach, misses)).sum()
                <= misses * trials.size();
    double low = floor;
    double high = enough.test(floor) ? floor : MAX_SCALE;
    for (int i = 0; i < BISECTIONS && low < high; i++) {
      double middle = Math.sqrt(low * high);
      if (enough.test(middle)) {
        high = middle;
      } else {
        low = middle;
      }
    }
    return high;
  }
}
