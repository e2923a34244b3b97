package org.freshet.quantize;

import java.io.IOException;
import java.util.Arrays;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.apache.lucene.index.FloatVectorValues;
import org.freshet.Internal;

/** Picks the vectors that a quantizer learns from. */
@Internal
public final class TrainingSample {
  /** One huge vector would drag a mean away from all the others, and spoil their codes. */
  private static final int MAX_NORM_OVER_MEDIAN = 16;

  /** Its mean is off by a sixteenth of the vectors' spread. */
  private static final int MEAN_SAMPLE = 256;

  private TrainingSample() {}

  /** Ascending ordinals of at most {@code size} vectors, outliers left out. Never empty. */
  static int[] of(FloatVectorValues vectors, int size, SplittableRandom random) throws IOException {
    int[] ords = spread(vectors.size(), Math.min(size, vectors.size()), random);
    double[] norms = new double[ords.length];
    for (int i = 0; i < ords.length; i++) {
      norms[i] = Norms.of(vectors.vectorValue(ords[i]));
    }
    double[] sorted = Arrays.stream(norms).filter(norm -> norm > 0).sorted().toArray();
    double limit = sorted.length == 0 ? 0 : MAX_NORM_OVER_MEDIAN * sorted[(sorted.length - 1) / 2];
    return IntStream.range(0, ords.length)
        .filter(i -> norms[i] <= limit)
        .map(i -> ords[i])
        .toArray();
  }

  /** So many ascending numbers below {@code bound}, which is no less. */
  public static int[] spread(int bound, int count, SplittableRandom random) {
    int[] picks = new int[count];
    for (int i = 0; i < count; i++) {
      // One from each stretch: a fixed stride could fall in step with periodic data.
      picks[i] = (int) random.nextLong((long) i * bound / count, (i + 1L) * bound / count);
    }
    return picks;
  }

  /** The mean of a small sample. */
  public static float[] mean(FloatVectorValues vectors) throws IOException {
    SplittableRandom random = new SplittableRandom(vectors.size());
    return new KMeans(vectors, of(vectors, MEAN_SAMPLE, random)).centres(1, random)[0];
  }
}
