package org.freshet.bench.pairs;

import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.function.BiPredicate;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.apache.lucene.util.VectorUtil;
import org.freshet.tools.data.Dataset;
import org.freshet.tools.data.Similarity;

/**
 * A data set's vectors, of which the last tenth are replaced by generated near copies of others,
 * and the true partners of an even sample.
 *
 * @param partners by the id of each sampled vector
 */
@SuppressWarnings("ArrayRecordComponent") // Never compared.
record Planted(float[][] vectors, Map<Integer, Set<Integer>> partners) {
  static final float THRESHOLD = 0.95f;

  /** The most noise, in lengths of the vector. It gives a cosine of about 0.96. */
  private static final double MAX_NOISE = 0.3;

  /** Bounds the work of the exact search. */
  private static final long SAMPLE_TIMES_SIZE = 400_000_000;

  static Planted of(Dataset data, int size) {
    if (data.similarity() != Similarity.COSINE) {
      throw new IllegalArgumentException(
          "near copies are planted only under cosine, not under " + data.similarity());
    }
    float[][] vectors = Arrays.copyOf(data.base(), size);
    Random random = new Random(1);
    int real = size - size / 10;
    for (int id = real; id < size; id++) {
      float[] copy = vectors[random.nextInt(real)].clone();
      double noise = random.nextDouble(MAX_NOISE) / Math.sqrt(copy.length);
      for (int i = 0; i < copy.length; i++) {
        copy[i] += (float) (noise * random.nextGaussian());
      }
      vectors[id] = VectorUtil.l2normalize(copy);
    }
    int count = Math.min(size, Math.max(1000, (int) (SAMPLE_TIMES_SIZE / size)));
    int[] sample = IntStream.range(0, count).map(i -> (int) ((long) i * size / count)).toArray();
    Dataset exact =
        Dataset.of(
            data.name(),
            data.similarity(),
            vectors,
            List.of(),
            Arrays.stream(sample).mapToObj(id -> vectors[id]).toArray(float[][]::new));
    Map<Integer, Set<Integer>> partners = new HashMap<>();
    for (int i = 0; i < count; i++) {
      int id = sample[i];
      partners.put(
          id,
          Arrays.stream(exact.truth()[i])
              .filter(
                  other ->
                      other != id
                          && VectorUtil.dotProduct(vectors[id], vectors[other]) >= THRESHOLD)
              .boxed()
              .collect(Collectors.toSet()));
    }
    return new Planted(vectors, partners);
  }

  /** The share of the sample's pairs that a method has found. */
  double recall(BiPredicate<Integer, Integer> found) {
    return partners.entrySet().stream()
        .flatMapToInt(
            own ->
                own.getValue().stream().mapToInt(other -> found.test(own.getKey(), other) ? 1 : 0))
        .average()
        .orElse(1);
  }
}
