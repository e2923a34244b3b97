package org.freshet.stage.pq;

import java.io.IOException;
import java.lang.foreign.MemorySegment;
import org.freshet.quantize.Distances;
import org.freshet.quantize.Geometry;
import org.freshet.quantize.Rows;
import org.freshet.stage.Picks;
import org.freshet.stage.StageSearcher;

/**
 * Ranks PQ codes as their stage's geometry does, and knows how far off that may be. For one thread.
 */
final class PqDistances implements Distances {
  /**
   * Errors are not spread evenly over the dimensions, which makes them tell more. Fitted on
   * WordNet.
   */
  private static final float UNEVENNESS = 1.5f;

  /** The rounding of a distance, relative to the stage's spread, and that of a short float. */
  private static final float ROUNDING = 1e-6f;

  private static final float SHORT_ROUNDING = 0x1p-8f;

  private static final float FAR_OUT = 100;

  private final PqCodes codes;
  private final Distances decoded;

  /** The typical squared error, kept so far below the spread that distances keep their order. */
  private final float shift;

  private final Rows notes;
  private final int[] nearOrds = new int[Rows.MAX_BATCH];
  private final long[] offsets = new long[Rows.MAX_BATCH];

  /** From the squared distances to the decoded codes. */
  PqDistances(PqCodes codes, Distances decoded) {
    this.codes = codes;
    this.decoded = decoded;
    this.shift = Math.min(codes.typicalError(), 0.9f * codes.spread());
    this.notes = codes.notes().rows();
  }

  /** Whether the distances are negated inner products, not squared distances. */
  boolean isInnerProduct() {
    return codes.geometry() == Geometry.INNER_PRODUCT;
  }

  @Override
  public void measure(int[] ords, int count, float[] distances) throws IOException {
    decoded.measure(ords, count, distances);
    finish(ords, count, distances);
  }

  /** Turns squared distances to decoded codes into those of {@link #measure}. */
  void finish(int[] ords, int count, float[] distances) throws IOException {
    if (isInnerProduct()) {
      MemorySegment memory = notes.fetch(ords, count, offsets);
      for (int i = 0; i < count; i++) {
        int note = memory.get(Rows.INT, offsets[i]);
        // A decoded direction is shorter than 1 by its error.
        float cosine = 1 - (distances[i] + PqCodes.fromShortFloat(note)) / 2;
        distances[i] = -cosine * PqCodes.fromShortFloat(note >>> 16);
      }
    }
    for (int i = 0; i < count; i++) {
      distances[i] = distances[i] < Float.MAX_VALUE ? distances[i] : Float.MAX_VALUE;
    }
    if (isFarOut(codes.largestError())) {
      placeOutliers(ords, count, distances);
    }
  }

  /** Whether a squared distance dwarfs those among the stage's usual vectors. */
  boolean isFarOut(float distance) {
    return !isInnerProduct() && distance > FAR_OUT * codes.spread();
  }

  /** An outlier's code says next to nothing, but its error bounds its distance from below. */
  private void placeOutliers(int[] ords, int count, float[] distances) throws IOException {
    MemorySegment memory = notes.fetch(ords, count, offsets);
    for (int i = 0; i < count; i++) {
      float error =
          Math.min(PqCodes.fromShortFloat(memory.get(Rows.INT, offsets[i])), Float.MAX_VALUE);
      if (isFarOut(error)) {
        distances[i] = (float) Math.pow(Math.sqrt(Math.max(distances[i], 0)) - Math.sqrt(error), 2);
      }
    }
  }

  /** What {@link #measure} typically gives for a vector at this true distance. */
  private float expectedFor(float distance) {
    return isInnerProduct() ? distance : distance + shift * bias(distance);
  }

  /** The inverse of {@link #expectedFor}. */
  private float trueFor(float measured) {
    if (isInnerProduct() || !(shift > 0)) {
      return measured;
    } else if (measured < shift) {
      return measured - shift;
    }
    return Math.min((measured - shift) / (1 - shift / codes.spread()), measured + shift);
  }

  /**
   * The share of its squared error by which a code seems too far. A decoded code lies nearer to the
   * mean than its vector does: farther from a query at that vector, and nearer to most others.
   */
  private float bias(float distance) {
    return distance < 2 * codes.spread() ? 1 - Math.max(distance, 0) / codes.spread() : -1;
  }

  /**
   * The most that any code which {@link #pick} takes can measure; infinite if that is not known.
   */
  float farthestPick(float limit, float z) {
    if (isInnerProduct()) {
      return Float.POSITIVE_INFINITY;
    }
    float unusual = Math.max(codes.largestError() - codes.typicalError(), codes.typicalError());
    float farthest = expectedFor(limit) + z * deviation(limit, codes.largestError(), unusual);
    return Float.isNaN(farthest) ? Float.POSITIVE_INFINITY : farthest;
  }

  /** As {@link StageSearcher#pick}. */
  void pick(int[] ords, float[] distances, int count, float limit, float z, Picks picks)
      throws IOException {
    float farthest = farthestPick(limit, z);
    int near = 0;
    for (int i = 0; i < count; i++) {
      picks.places[near] = i;
      nearOrds[near] = ords[i];
      near += distances[i] <= farthest ? 1 : 0;
    }
    MemorySegment memory = notes.fetch(nearOrds, near, offsets);
    picks.count = 0;
    for (int i = 0; i < near; i++) {
      int place = picks.places[i];
      float supposed = Math.min(limit, distances[place]);
      float lowerBound =
          trueFor(distances[place] - z * deviation(supposed, memory.get(Rows.INT, offsets[i])));
      if (!(lowerBound > limit)) {
        picks.places[picks.count] = place;
        picks.lowerBounds[picks.count++] =
            lowerBound > -Float.MAX_VALUE ? lowerBound : -Float.MAX_VALUE;
      }
    }
  }

  /** The standard deviation of what a code with this note measures, if it is at a distance. */
  private float deviation(float distance, int note) {
    float error = PqCodes.fromShortFloat(note);
    if (isInnerProduct()) {
      float ofCosine =
          UNEVENNESS * (float) Math.sqrt(error / codes.pq().dims()) + error / 3 + SHORT_ROUNDING;
      return ofCosine * PqCodes.fromShortFloat(note >>> 16);
    }
    return deviation(distance, error, Math.abs(error - codes.typicalError()));
  }

  /**
   * An error e moves a squared distance by 2 &lt;q - x, e&gt;, and by what is unusual of its size.
   */
  private float deviation(float distance, float error, float unusual) {
    return 2
            * UNEVENNESS
            * (float) Math.sqrt((double) error * Math.max(distance, 0) / codes.pq().dims())
        + unusual / 2
        + ROUNDING * codes.spread();
  }

  /**
   * Sets the most that each code can measure if its vector is within a distance.
   *
   * @param magnitude the greatest length that the sums go through, which says how they round
   */
  void limits(int[] ords, int count, float distance, double magnitude, float[] limits)
      throws IOException {
    MemorySegment memory = notes.fetch(ords, count, offsets);
    double reach = Math.sqrt(Math.max(distance, 0));
    for (int i = 0; i < count; i++) {
      int note = memory.get(Rows.INT, offsets[i]);
      double error = Math.sqrt(PqCodes.fromShortFloat(note)) + SHORT_ROUNDING * magnitude;
      if (isInnerProduct()) {
        double ofCosine = error * (2 + error) + 8 * SHORT_ROUNDING;
        limits[i] = (float) (distance + ofCosine * PqCodes.fromShortFloat(note >>> 16));
      } else {
        limits[i] = (float) ((reach + error) * (reach + error) * (1 + SHORT_ROUNDING));
      }
    }
  }
}
