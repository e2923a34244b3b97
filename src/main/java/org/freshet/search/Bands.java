package org.freshet.search;

import java.io.IOException;
import org.apache.lucene.search.AcceptDocs;
import org.freshet.stage.plan.DocSet;
import org.freshet.stage.plan.Factors;

/** Hands out one segment's {@link DateSlices} by falling factor, and gathers them into bands. */
final class Bands {
  /** Allows for the rounding of a weighed score. */
  private static final double MARGIN = 1 + 1e-6;

  private final Segment segment;
  private final Decay decay;
  private final DateSlices slices;

  /** By slice, the greatest factor of those that have been taken. */
  private final double[] factors = new double[DateSlices.NUMBERS];

  /** The slices from the one up to the other have been taken. */
  private int from;

  private int to;
  private boolean undatedLeft;

  /** The slice that is next, and its factor, which is negative after the last. */
  private int next;

  private double nextFactor;

  /** The slices of the band that is being gathered; null while it has none. */
  private boolean[] band;

  Bands(Segment segment, Target target, Decay decay) throws IOException {
    this.segment = segment;
    this.decay = decay;
    this.slices = DateSlices.of(segment.context(), target, decay);
    this.undatedLeft = slices.size(DateSlices.UNDATED) > 0;
    this.from = slices.count();
    while (from > 0 && slices.latest(from - 1) >= decay.origin()) {
      from--;
    }
    this.to = from;
    findNext();
  }

  private void findNext() {
    double before = from > 0 ? factorOf(from - 1) : -1;
    double after = to < slices.count() ? factorOf(to) : -1;
    next = undatedLeft ? DateSlices.UNDATED : before > after ? from - 1 : to;
    nextFactor = undatedLeft ? 1 : Math.max(before, after);
  }

  private double factorOf(int slice) {
    return decay.greatest(slices.earliest(slice), slices.latest(slice));
  }

  /** The greatest factor of any vector that is left; negative if none is. */
  double nextFactor() {
    return nextFactor;
  }

  /** Adds the next slice to the band, and returns its size. */
  int take() {
    band = band == null ? new boolean[DateSlices.NUMBERS] : band;
    int slice = next;
    band[slice] = true;
    factors[slice] = nextFactor;
    if (undatedLeft) {
      undatedLeft = false;
    } else if (slice < from) {
      from--;
    } else {
      to++;
    }
    findNext();
    return slices.size(slice);
  }

  /**
   * Ends the band, and gives it as a segment; null if it is empty.
   *
   * @param scale what the factors are divided by. With 0 they all count as 1.
   * @param least a score below which a vector counts for nothing
   */
  Segment endBand(double scale, float least) throws IOException {
    boolean[] chosen = band;
    band = null;
    AcceptDocs filter = chosen == null ? null : segment.docs().get();
    if (filter == null) {
      return null;
    }
    DocSet docs = slices.docs(chosen, filter.bits());
    Decay.OfDocs exact = decay.in(segment.context());
    Factors relative =
        new Factors() {
          @Override
          public float bound(int doc) {
            return (float) (MARGIN * factors[slices.sliceOf(doc)] / scale);
          }

          @Override
          public float apply(int doc, float score) throws IOException {
            return score < least ? 0 : (float) (score * exact.factor(doc) / scale);
          }
        };
    return new Segment(
        segment.context(), () -> docs, segment.parents(), scale > 0 ? relative : Factors.NONE);
  }
}
