package org.freshet.quantize;

import java.io.IOException;
import java.util.Arrays;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.apache.lucene.index.FloatVectorValues;

/** Picks the vectors that a quantizer learns from. */
final class TrainingSample {
  /** One huge vector would drag a mean away from all the others, and spoil their codes. */
  private static final int MAX_NORM_OVER_MEDIAN = 16;

  private TrainingSample() {}

  /** Ascending ordinals of at most {@code size} vectors, outliers left out. Never empty. */
  static int[] of(FloatVectorValues vectors, int size, SplittableRandom random) throws IOException {
    int[] ords = new int[Math.min(size, vectors.size())];
    double[] norms = new double[ords.length];
    for (int i = 0; i < ords.length; i++) {
      // One from each stretch: a fixed stride could fall in step with periodic data.
      long start = (long) i * vectors.size() / ords.length;
      long end = (i + 1L) * vectors.size() / ords.length;
      ords[i] = (int) random.nextLong(start, end);
      norms[i] = Norms.of(vectors.vectorValue(ords[i]));
    }
    double[] sorted = Arrays.stream(norms).filter(norm -> norm > 0).sorted().toArray();
    double limit = sorted.length == 0 ? 0 : MAX_NORM_OVER_MEDIAN * sorted[(sorted.length - 1) / 2];
    return IntStream.range(0, ords.length)
        .filter(i -> norms[i] <= limit)
        .map(i -> ords[i])
        .toArray();
  }
}
