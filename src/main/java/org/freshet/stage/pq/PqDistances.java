package org.freshet.stage.pq;

import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.util.Arrays;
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

  /** So many codes show how far a query lies from the mean. */
  private static final int SAMPLE = 15;

  private final PqCodes codes;
  private final Distances decoded;

  /** The typical squared error, kept so far below the spread that distances keep their order. */
  private final float shift;

  /** By how much a code at the query itself would seem too far. */
  private float lift;

  private final int size;
  private final Rows notes;
  private final int[] nearOrds = new int[Rows.MAX_BATCH];
  private final long[] offsets = new long[Rows.MAX_BATCH];

  /** From the squared distances to the decoded codes. */
  PqDistances(PqCodes codes, int size, Distances decoded) {
    this.size = size;
    this.codes = codes;
    this.decoded = decoded;
    this.shift = Math.min(codes.typicalError(), 0.9f * codes.spread());
    this.notes = codes.notes().rows();
  }

  /** Starts on the query that the decoded distances are now from. */
  void start() throws IOException {
    lift = shift;
    if (isInnerProduct() || !(shift > 0)) {
      return;
    }
    float[] sample = new float[SAMPLE];
    for (int i = 0; i < SAMPLE; i++) {
      nearOrds[i] = (int) ((i + 0.5) / SAMPLE * size);
    }
    decoded.measure(nearOrds, SAMPLE, sample);
    Arrays.sort(sample);
    float fromMean = sample[SAMPLE / 2] - codes.spread() + shift;
    if (fromMean > codes.spread() && fromMean < Float.MAX_VALUE) {
      lift = shift / codes.spread() * fromMean;
    }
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
  private boolean isFarOut(float distance) {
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

  /**
   * What {@link #measure} typically gives for a vector at this true distance. A decoded code lies
   * nearer to the mean than its vector does: farther from a query at that vector, the more so the
   * farther out the query lies, and nearer to most others.
   */
  private float expectedFor(float distance) {
    if (isInnerProduct() || !(shift > 0)) {
      return distance;
    }
    return distance + Math.max(lift - shift / codes.spread() * Math.max(distance, 0), -shift);
  }

  /** The inverse of {@link #expectedFor}. */
  private float trueFor(float measured) {
    if (isInnerProduct() || !(shift > 0)) {
      return measured;
    } else if (measured < lift) {
      return measured - lift;
    }
    return Math.min((measured - lift) / (1 - shift / codes.spread()), measured + shift);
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
   * As {@link StageSearcher#pickForCertain}.
   *
   * @param magnitude the greatest length that the sums go through, which says how they round
   */
  void pickForCertain(
      int[] ords, float[] distances, int count, float limit, double magnitude, Picks picks)
      throws IOException {
    MemorySegment memory = notes.fetch(ords, count, offsets);
    float offSphere = codes.geometry() == Geometry.SPHERE ? Geometry.UNIT_TOLERANCE : 0;
    picks.count = 0;
    for (int i = 0; i < count; i++) {
      int note = memory.get(Rows.INT, offsets[i]);
      double error = Math.sqrt(PqCodes.fromShortFloat(note)) + SHORT_ROUNDING * magnitude;
      double least;
      if (isInnerProduct()) {
        double ofCosine = error * (2 + error) + 8 * SHORT_ROUNDING;
        least = distances[i] - ofCosine * PqCodes.fromShortFloat(note >>> 16);
      } else {
        double gap =
            Math.max(Math.sqrt(Math.max(distances[i], 0) / (1 + SHORT_ROUNDING)) - error, 0);
        least = gap * gap - offSphere;
      }
      // A distance that has overflowed says nothing.
      least = distances[i] < Float.MAX_VALUE ? least : Double.NEGATIVE_INFINITY;
      if (!(least > limit)) {
        picks.places[picks.count] = i;
        picks.lowerBounds[picks.count++] =
            least > -Float.MAX_VALUE ? (float) least : -Float.MAX_VALUE;
      }
    }
  }
}
