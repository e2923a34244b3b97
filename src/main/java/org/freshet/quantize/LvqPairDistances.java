package org.freshet.quantize;

import java.io.IOException;
import java.lang.foreign.MemorySegment;
import org.freshet.Internal;

/**
 * Squared distances between first-level {@link Lvq} rows, for building a graph.
 *
 * <p>An inner product is no distance, and pruning by it cuts most vectors off. Under that geometry
 * these are the distances between the vectors' inversions {@code x / |x|²}, which is {@code |a -
 * b|² / (|a|² |b|²)}. Inversion gathers the long vectors, which win inner products, in the middle
 * of the graph, and changes nothing among vectors of one length.
 */
@Internal
public final class LvqPairDistances implements PairDistances {
  private final Lvq lvq;
  private final Rows rows;
  private final LvqDistances euclidean;
  private final float[] decoded;
  private final int[] oneOrd = new int[1];
  private final float[] oneDistance = new float[1];
  private final long[] oneOffset = new long[1];

  private float squaredError;

  /** What rounding the point to integers adds to its distance from itself, and from all near it. */
  private float drift;

  private float squaredNorm;

  /** Distances among {@code rows}, which {@code lvq} coded. */
  public LvqPairDistances(Lvq lvq, Rows rows) {
    this.lvq = lvq;
    this.rows = rows;
    this.euclidean = new LvqDistances(lvq, rows, false);
    this.decoded = new float[lvq.dims()];
  }

  @Override
  public void from(int ord) throws IOException {
    oneOrd[0] = ord;
    MemorySegment codes = rows.fetch(oneOrd, 1, oneOffset);
    lvq.decode(codes, oneOffset[0], decoded);
    squaredError = lvq.constant(codes, oneOffset[0], Lvq.SQUARED_ERROR);
    squaredNorm = lvq.constant(codes, oneOffset[0], Lvq.SQUARED_NORM);
    euclidean.from(decoded);
    euclidean.measure(oneOrd, 1, oneDistance);
    drift = oneDistance[0] + squaredError;
  }

  @Override
  public void measure(int[] ords, int count, float[] distances) throws IOException {
    euclidean.measure(ords, count, distances);
    for (int i = 0; i < count; i++) {
      float theirError = euclidean.constant(i, Lvq.SQUARED_ERROR);
      float betweenCodes = distances[i] - drift + theirError;
      // Independent errors add to a distance. But those of near copies are alike and do not, and
      // taking them off would fold a clump into one point, which pruning would then cut apart.
      float unbiased = betweenCodes - squaredError - theirError;
      float distance = unbiased > betweenCodes / 4 ? unbiased : betweenCodes / 4;
      distances[i] = distance > 0 ? (distance < Float.MAX_VALUE ? distance : Float.MAX_VALUE) : 0;
    }
    if (lvq.geometry() == Geometry.INNER_PRODUCT) {
      for (int i = 0; i < count; i++) {
        double inverted =
            distances[i] / ((double) squaredNorm * euclidean.constant(i, Lvq.SQUARED_NORM));
        distances[i] = inverted < Float.MAX_VALUE ? (float) inverted : Float.MAX_VALUE;
      }
    }
  }
}
