package org.freshet.stage.pq;

import java.io.IOException;
import java.lang.foreign.MemorySegment;
import org.freshet.quantize.Distances;
import org.freshet.quantize.Geometry;
import org.freshet.quantize.Rows;

/**
 * Ranks PQ codes as their stage's geometry does, and knows how far off that may be. For one thread.
 */
final class PqDistances implements Distances {
  /** Errors are not spread evenly over the dimensions, which makes them tell more. */
  private static final float UNEVENNESS = 1.5f;

  /** The rounding of a distance, relative to the stage's spread, and that of a short float. */
  private static final float ROUNDING = 1e-6f;

  private static final float SHORT_ROUNDING = 0x1p-8f;

  private static final float FAR_OUT = 100;

  private final PqCodes codes;
  private final Distances decoded;
  private final Rows notes;
  private final long[] offsets = new long[Rows.MAX_BATCH];

  /** From the squared distances to the decoded codes. */
  PqDistances(PqCodes codes, Distances decoded) {
    this.codes = codes;
    this.decoded = decoded;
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
  float expectedFor(float distance) {
    return isInnerProduct() ? distance : distance + codes.typicalError() * bias(distance);
  }

  /**
   * The share of its squared error by which a code seems too far. A decoded code lies nearer to the
   * mean than its vector does: farther from a query at that vector, and nearer to most others.
   */
  private float bias(float distance) {
    return distance < 2 * codes.spread() ? 1 - Math.max(distance, 0) / codes.spread() : -1;
  }

  /** As {@link StageSearcher#deviations}. */
  void deviations(int[] ords, int count, float distance, float[] deviations) throws IOException {
    MemorySegment memory = notes.fetch(ords, count, offsets);
    int dims = codes.pq().dims();
    for (int i = 0; i < count; i++) {
      int note = memory.get(Rows.INT, offsets[i]);
      float error = PqCodes.fromShortFloat(note);
      if (isInnerProduct()) {
        float ofCosine = UNEVENNESS * (float) Math.sqrt(error / dims) + error / 3 + SHORT_ROUNDING;
        deviations[i] = ofCosine * PqCodes.fromShortFloat(note >>> 16);
      } else {
        // An error e moves a squared distance by 2 <q - x, e>.
        deviations[i] =
            2 * UNEVENNESS * (float) Math.sqrt((double) error * Math.max(distance, 0) / dims)
                + Math.abs(error - codes.typicalError()) / 2
                + ROUNDING * codes.spread();
      }
    }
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
