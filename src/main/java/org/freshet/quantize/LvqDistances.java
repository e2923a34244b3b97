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

  /**
   * 1 on the sphere, where a vector that is a little too long scores as one that is nearer; or 0.
   */
  private final float offSphere;

  private final float[] slots;
  private final int[] weights;

  /** NaN where it has not been needed yet. */
  private final float[] meanTerms;

  private final long[] offsets = new long[Rows.MAX_BATCH];
  private final int[] dots = new int[Rows.MAX_BATCH];
  private final int[] highDots = new int[Rows.MAX_BATCH];

  private float[] query;
  private boolean isPacked;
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
    this.offSphere = lvq.geometry() == Geometry.SPHERE ? 1 : 0;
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
    isPacked = false;
  }

  /** This waits for the first code, since a sweep refines none in many of its stages. */
  private void pack() {
    isPacked = true;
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
    if (!isPacked) {
      pack();
    }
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
   * @param lowerBounds receives the least distance that each pick may have. The greatest is as far
   *     above the measured one.
   * @return how many were picked
   */
  public int pick(
      float[] distances, int count, float limit, float z, int[] places, float[] lowerBounds) {
    // An error moves a distance by 2 <q - x, e>, and a product with a unit query by <q, e>.
    float codeFactor = Math.min(z * z / lvq.dims(), 1) * (innerProduct ? 1 : 4);
    // Rounding to integers adds a variance of 1/12 to each weight.
    float queryFactor = z * z * dotFactor * dotFactor / 12;
    // A sparse vector's error is small, but lies in the very components where its neighbours
    // differ.
    float usualError = lvq.dims() / 12f;
    boolean oneMean = meanTerms.length == 1;
    float onlyMeanTerm = oneMean ? meanTerm(0) : 0;
    MemorySegment codes = batch;
    int picked = 0;
    for (int i = 0; i < count; i++) {
      long row = offsets[i];
      float step = lvq.constant(codes, row, Lvq.STEP);
      float squaredNorm = lvq.constant(codes, row, Lvq.SQUARED_NORM);
      float distance = distances[i];
      // In doubles: the product of two squared lengths leaves the range of a float early.
      double error = lvq.constant(codes, row, Lvq.SQUARED_ERROR);
      double usual = (double) usualError * step * step;
      double ofCode = codeFactor * (error > usual ? error : usual);
      double squaredMargin;
      double more = 0;
      if (innerProduct) {
        squaredMargin = ofCode + (double) queryFactor * squaredNorm;
      } else {
        double size = Math.abs(distance);
        double meanTerm = oneMean ? onlyMeanTerm : meanTerm(lvq.meanIndex(codes, row));
        squaredMargin = ofCode * size + queryFactor * (meanTerm + size);
        // The vector may lie farther than it seems, and its error then tells more.
        more = ofCode + offSphere * Math.abs(squaredNorm - 1);
      }
      double gap = distance - more - limit;
      if (!(gap * Math.abs(gap) > squaredMargin)) {
        places[picked] = i;
        lowerBounds[picked++] = atLeastLowest(distance - more - Math.sqrt(squaredMargin));
      }
    }
    return picked;
  }

  /** As {@link #pick}, however the errors point. */
  public int pickForCertain(
      float[] distances, int count, float limit, int[] places, float[] lowerBounds) {
    // Each weight is off by a half at most.
    double queryFactor = Math.abs(dotFactor) / 2.0 * lvq.dims();
    int maxCode = (1 << lvq.bits()) - 1;
    MemorySegment codes = batch;
    int picked = 0;
    for (int i = 0; i < count; i++) {
      long row = offsets[i];
      double lower = lvq.constant(codes, row, Lvq.LOWER);
      double upper = lower + (double) maxCode * lvq.constant(codes, row, Lvq.STEP);
      double squaredNorm = lvq.constant(codes, row, Lvq.SQUARED_NORM);
      double squaredError = lvq.constant(codes, row, Lvq.SQUARED_ERROR);
      double terms =
          Math.abs((double) distances[i])
              + Math.abs(meanTerm(lvq.meanIndex(codes, row)))
              + (innerProduct
                  ? Math.sqrt(squaredNorm)
                  : Math.abs(lvq.constant(codes, row, Lvq.BIAS)));
      double least = distances[i] - queryFactor * Math.max(-lower, upper) - ROUNDING * terms;
      if (innerProduct) {
        least -= Math.sqrt(squaredError);
      } else {
        // The vector lies within its error of what was coded.
        double gap = Math.sqrt(Math.max(least, 0) + squaredError) - Math.sqrt(squaredError);
        least = gap * gap - offSphere * (Math.abs(squaredNorm - 1) + ROUNDING);
      }
      // A distance that has overflowed says nothing.
      least = distances[i] < Float.MAX_VALUE ? least : Double.NEGATIVE_INFINITY;
      if (!(least > limit)) {
        places[picked] = i;
        lowerBounds[picked++] = atLeastLowest(least);
      }
    }
    return picked;
  }

  /** Also catches the NaN of terms that overflowed. */
  private static float atLeastLowest(double bound) {
    return bound > -Float.MAX_VALUE ? (float) bound : -Float.MAX_VALUE;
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
