package org.freshet.quantize;

import java.io.IOException;
import java.util.Arrays;
import java.util.SplittableRandom;
import org.apache.lucene.index.FloatVectorValues;
import org.freshet.Internal;

/**
 * Makes an {@link Lvq} for a set of vectors, and judges whether an earlier one still serves.
 *
 * @param maxMeans the most means to learn
 * @param exact as {@link Lvq#exact}
 */
@Internal
public record LvqTrainer(
    Geometry geometry, int bits, int residualBits, int maxMeans, boolean exact) {
  private static final int MIN_SAMPLE = 4096;
  private static final int SAMPLE_PER_MEAN = 64;

  /** Enough vectors to tell a mean error to about 2%, and to place a lone mean. */
  private static final int ERROR_SAMPLE = 512;

  /** Learns from {@code vectors}, which are not empty. */
  public Lvq train(FloatVectorValues vectors) throws IOException {
    SplittableRandom random = new SplittableRandom(vectors.size());
    int[] sample =
        TrainingSample.of(
            vectors,
            maxMeans == 1 ? ERROR_SAMPLE : Math.max(MIN_SAMPLE, SAMPLE_PER_MEAN * maxMeans),
            random);
    KMeans clusters = new KMeans(vectors, sample);
    float[][] means = clusters.centres(meansFor(vectors.size()), random);
    float[] origin = new float[vectors.dimension()];
    float[] centre = origin;
    if (geometry != Geometry.INNER_PRODUCT) {
      centre = means.length == 1 ? means[0] : clusters.centres(1, random)[0];
    }
    if (addsOrigin()) {
      means = Arrays.copyOf(means, means.length + 1);
      means[means.length - 1] = origin;
    }
    return new Lvq(geometry, bits, residualBits, exact, centre, means);
  }

  /**
   * Whether {@code lvq} has the shape that training on {@code size} vectors would give, or near.
   */
  public boolean couldHaveMade(Lvq lvq, int size) {
    int learnt = lvq.means().length - (addsOrigin() ? 1 : 0);
    return lvq.geometry() == geometry
        && lvq.bits() == bits
        && lvq.residualBits() == residualBits
        && lvq.exact() == exact
        && learnt <= maxMeans
        && 2 * learnt > meansFor(size);
  }

  /** The mean squared error of the first level on a sample of {@code vectors}, outliers aside. */
  public static float sampleError(Lvq lvq, FloatVectorValues vectors) throws IOException {
    int[] sample = TrainingSample.of(vectors, ERROR_SAMPLE, new SplittableRandom(vectors.size()));
    LvqEncoder encoder = new LvqEncoder(lvq);
    double sum = 0;
    for (int ord : sample) {
      encoder.encode(vectors.vectorValue(ord));
      sum += lvq.squaredError(encoder.row());
    }
    return (float) (sum / sample.length);
  }

  /** A mean takes as much room as eight codes, so it has to serve many. */
  private int meansFor(int size) {
    return Math.min(maxMeans, Math.ceilDiv(size, SAMPLE_PER_MEAN));
  }

  /** Against a long mean, the codes of a short vector would say little of the vector itself. */
  private boolean addsOrigin() {
    return geometry == Geometry.INNER_PRODUCT || exact;
  }
}
