package org.freshet.quantize;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import org.apache.lucene.index.FloatVectorValues;

/** Lloyd's algorithm from a k-means++ start. The vectors are read in place, never copied. */
final class KMeans {
  private static final int ROUNDS = 6;

  private final FloatVectorValues vectors;
  private final int[] sample;

  /** Clusters the vectors at the ordinals in {@code sample}, which is not empty. */
  KMeans(FloatVectorValues vectors, int[] sample) {
    this.vectors = vectors;
    this.sample = sample;
  }

  /** At most {@code k} centres: fewer if the sample has fewer distinct vectors. */
  float[][] centres(int k, SplittableRandom random) throws IOException {
    float[][] centres = seeds(k, random);
    for (int round = centres.length == 1 ? 1 : ROUNDS; round > 0; round--) {
      moveToMeans(centres);
    }
    return centres;
  }

  /** The index of the centre nearest to {@code vector}. */
  static int nearest(float[][] centres, float[] vector) {
    int nearest = 0;
    float least = Float.POSITIVE_INFINITY;
    for (int i = 0; centres.length > 1 && i < centres.length; i++) {
      float distance = Floats.squareDistance(centres[i], vector);
      if (distance < least) {
        least = distance;
        nearest = i;
      }
    }
    return nearest;
  }

  private float[][] seeds(int k, SplittableRandom random) throws IOException {
    List<float[]> seeds = new ArrayList<>();
    seeds.add(vectors.vectorValue(sample[random.nextInt(sample.length)]).clone());
    float[] distances = new float[sample.length];
    Arrays.fill(distances, Float.MAX_VALUE);
    while (seeds.size() < k) {
      double total = 0;
      for (int i = 0; i < sample.length; i++) {
        float distance = Floats.squareDistance(seeds.getLast(), vectors.vectorValue(sample[i]));
        distances[i] = Math.min(distances[i], distance);
        total += distances[i];
      }
      if (total == 0) {
        break;
      }
      double remaining = random.nextDouble(total);
      int next = 0;
      while (next < sample.length - 1 && remaining >= distances[next]) {
        remaining -= distances[next++];
      }
      seeds.add(vectors.vectorValue(sample[next]).clone());
    }
    return seeds.toArray(float[][]::new);
  }

  private void moveToMeans(float[][] centres) throws IOException {
    double[][] sums = new double[centres.length][vectors.dimension()];
    int[] counts = new int[centres.length];
    for (int ord : sample) {
      float[] vector = vectors.vectorValue(ord);
      int nearest = nearest(centres, vector);
      counts[nearest]++;
      double[] sum = sums[nearest];
      for (int i = 0; i < vector.length; i++) {
        sum[i] += vector[i];
      }
    }
    for (int centre = 0; centre < centres.length; centre++) {
      for (int i = 0; counts[centre] > 0 && i < sums[centre].length; i++) {
        centres[centre][i] = (float) (sums[centre][i] / counts[centre]);
      }
    }
  }
}
