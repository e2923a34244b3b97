package org.freshet.quantize;

import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.util.Arrays;
import org.freshet.Internal;
import org.freshet.simd.Kernels;

/**
 * Distances from a query to first-level {@link Lvq} rows: one integer dot product and a few scalar
 * operations each.
 *
 * <p>With a query {@code q}, the centre {@code c}, and a vector coded as {@code m + r} with an
 * error {@code e}, a squared distance is estimated as
 *
 * <pre>|q - m|² - 2 &lt;q - c, r&gt; + (|r|² + 2 &lt;m - c, r&gt; - |e|²)</pre>
 *
 * <p>The first term is computed once for each mean that a search meets, and the last is the row's
 * bias. Taking {@code |e|²} off keeps coarsely coded vectors from seeming farther than they are. An
 * inner product is estimated as {@code <q, m> + <q, r>}, and negated to serve as a distance.
 */
@Internal
public final class LvqDistances implements Distances {
  private static final Kernels KERNELS = Kernels.best();

  /** More than the relative error of a sum of floats over the dimensions. */
  private static final float ROUNDING = 1e-4f;

  private final Lvq lvq;
  private final Rows rows;
  private final boolean innerProduct;
  private final float[] slots;
  private final int[] weights;

  /** NaN where it has not been needed yet. */
  private final float[] meanTerms;

  private final long[] offsets = new long[Rows.MAX_BATCH];
  private final int[] dots = new int[Rows.MAX_BATCH];
  private final int[] highDots = new int[Rows.MAX_BATCH];

  private float[] query;
  private float weightSum;
  private float dotFactor;
  private MemorySegment batch;

  /** Distances as the geometry of {@code lvq} ranks vectors. */
  public LvqDistances(Lvq lvq, Rows rows) {
    this(lvq, rows, lvq.geometry() == Geometry.INNER_PRODUCT);
  }

  LvqDistances(Lvq lvq, Rows rows, boolean innerProduct) {
    this.lvq = lvq;
    this.rows = rows;
    this.innerProduct = innerProduct;
    this.slots = new float[lvq.layout().blocks() * Kernels.BLOCK_SLOTS];
    this.weights = new int[lvq.layout().blocks() * Kernels.BLOCK_WEIGHTS];
    this.meanTerms = new float[lvq.means().length];
  }

  /**
   * Measures from {@code query}, which must not change meanwhile, and which has unit length unless
   * the geometry is Euclidean.
   */
  public void from(float[] query) {
    this.query = query;
    lvq.layout().centreIntoSlots(query, lvq.centre(), slots);
    // The floor keeps the scale finite for a query that all but equals the centre.
    float scale = Kernels.MAX_WEIGHT / Math.max(KERNELS.maxMagnitude(slots), 1e-35f);
    weightSum = KERNELS.pack(slots, scale, weights);
    dotFactor = (innerProduct ? -1 : -2) / scale;
    Arrays.fill(meanTerms, Float.NaN);
  }

  @Override
  public void measure(int[] ords, int count, float[] distances) throws IOException {
    MemorySegment codes = rows.fetch(ords, count, offsets);
    batch = codes;
    KERNELS.dots(weights, codes, offsets, 0, count, dots);
    if (lvq.bits() == 8) {
      KERNELS.dots(weights, codes, offsets, lvq.layout().planeBytes(), count, highDots);
      for (int i = 0; i < count; i++) {
        dots[i] += highDots[i] << 4;
      }
    }
    float biasFactor = innerProduct ? 0 : 1;
    boolean oneMean = meanTerms.length == 1;
    float onlyMeanTerm = oneMean ? meanTerm(0) : 0;
    int constants = lvq.constantsOffset();
    for (int i = 0; i < count; i++) {
      long at = offsets[i] + constants;
      float dot =
          codes.get(Rows.FLOAT, at + Lvq.LOWER) * weightSum
              + codes.get(Rows.FLOAT, at + Lvq.STEP) * dots[i];
      float distance =
          (oneMean ? onlyMeanTerm : meanTerm(lvq.meanIndex(codes, offsets[i])))
              + dotFactor * dot
              + biasFactor * codes.get(Rows.FLOAT, at + Lvq.BIAS);
      // Also catches the NaN that terms which overflowed can add up to.
      distances[i] = distance < Float.MAX_VALUE ? distance : Float.MAX_VALUE;
    }
  }

  /**
   * Picks from the batch that was last measured the codes whose vectors may lie within a distance.
   * The errors of a code and of the query's give each distance a standard deviation.
   *
   * @param z how many of those a distance may be off
   * @param places receives where in the batch each pick is
   * @param lowerBounds receives the least distance that each pick may have
   * @return how many were picked
   */
  public int pick(
      float[] distances, int count, float limit, float z, int[] places, float[] lowerBounds) {
    // An error moves a distance by 2 <q - x, e>, and a product with a unit query by <q, e>.
    float codeFactor = z * z * (innerProduct ? 1f : 4f) / lvq.dims();
    // Rounding to integers adds a variance of 1/12 to each weight.
    float queryFactor = z * z * dotFactor * dotFactor / 12;
    boolean oneMean = meanTerms.length == 1;
    float onlyMeanTerm = oneMean ? meanTerm(0) : 0;
    MemorySegment codes = batch;
    int picked = 0;
    for (int i = 0; i < count; i++) {
      long row = offsets[i];
      float error = lvq.constant(codes, row, Lvq.SQUARED_ERROR);
      float distance = distances[i];
      // In doubles: the product of two squared lengths leaves the range of a float early.
      double squaredMargin;
      if (innerProduct) {
        squaredMargin =
            (double) codeFactor * error
                + (double) queryFactor * lvq.constant(codes, row, Lvq.SQUARED_NORM);
      } else {
        double size = Math.abs(distance);
        double meanTerm = oneMean ? onlyMeanTerm : meanTerm(lvq.meanIndex(codes, row));
        squaredMargin = codeFactor * size * error + queryFactor * (meanTerm + size);
      }
      double gap = (double) distance - limit;
      if (!(gap * Math.abs(gap) > squaredMargin)) {
        float lowerBound = (float) (distance - Math.sqrt(squaredMargin));
        places[picked] = i;
        lowerBounds[picked++] = lowerBound > -Float.MAX_VALUE ? lowerBound : -Float.MAX_VALUE;
      }
    }
    return picked;
  }

  /** Sets the most that each of {@code ords[0..count)} can measure if it is within a distance. */
  public void limits(int[] ords, int count, float distance, float[] limits) throws IOException {
    MemorySegment codes = rows.fetch(ords, count, offsets);
    float codeFactor = innerProduct ? 1 : 2 * (float) Math.sqrt(Math.max(distance, 0));
    // Each weight is off by a half at most.
    float queryFactor = Math.abs(dotFactor) / 2 * lvq.dims();
    int maxCode = (1 << lvq.bits()) - 1;
    for (int i = 0; i < count; i++) {
      long row = offsets[i];
      float lower = lvq.constant(codes, row, Lvq.LOWER);
      float upper = lower + maxCode * lvq.constant(codes, row, Lvq.STEP);
      float terms =
          Math.abs(distance)
              + Math.abs(meanTerm(lvq.meanIndex(codes, row)))
              + (innerProduct
                  ? (float) Math.sqrt(lvq.constant(codes, row, Lvq.SQUARED_NORM))
                  : Math.abs(lvq.constant(codes, row, Lvq.BIAS)));
      limits[i] =
          distance
              + codeFactor * (float) Math.sqrt(lvq.constant(codes, row, Lvq.SQUARED_ERROR))
              + queryFactor * Math.max(-lower, upper)
              + ROUNDING * terms;
    }
  }

  /** A constant of the {@code i}-th vector of the last {@link #measure}. */
  float constant(int i, int which) {
    return lvq.constant(batch, offsets[i], which);
  }

  private float meanTerm(int index) {
    float term = meanTerms[index];
    if (Float.isNaN(term)) {
      float[] mean = lvq.means()[index];
      term = innerProduct ? -Floats.dot(query, mean) : Floats.squareDistance(query, mean);
      meanTerms[index] = term;
    }
    return term;
  }
}
