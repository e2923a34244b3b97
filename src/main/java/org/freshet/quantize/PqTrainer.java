package org.freshet.quantize;

import java.io.IOException;
import java.util.SplittableRandom;
import org.apache.lucene.index.FloatVectorValues;
import org.apache.lucene.util.IORunnable;
import org.freshet.Internal;
import org.freshet.simd.Kernels;

/**
 * Makes a {@link Pq}, and measures how well one fits.
 *
 * @param rotate whether to try a {@link Rotation}, which is kept if it lowers the error
 * @param checkAborted throws once the result is not wanted any more
 */
@Internal
public record PqTrainer(int subspaces, boolean rotate, IORunnable checkAborted) {
  private static final Kernels KERNELS = Kernels.best();

  private static final int ROUNDS = 8;
  private static final int MAX_SAMPLE = 48 * Pq.WORDS;

  /** The sample is copied to the heap, so long vectors make a smaller one. */
  private static final int MAX_SAMPLE_FLOATS = 6 << 20;

  /** Enough vectors to tell a mean error to about 2%. */
  private static final int ERROR_SAMPLE = 512;

  /** Copies of the vectors to learn from. */
  public static float[][] trainingSample(FloatVectorValues vectors) throws IOException {
    return sample(vectors, Math.min(MAX_SAMPLE, MAX_SAMPLE_FLOATS / vectors.dimension()));
  }

  /** Copies of the vectors to measure an error on. */
  public static float[][] errorSample(FloatVectorValues vectors) throws IOException {
    return sample(vectors, ERROR_SAMPLE);
  }

  private static float[][] sample(FloatVectorValues vectors, int size) throws IOException {
    int[] ords = TrainingSample.of(vectors, size, new SplittableRandom(vectors.size()));
    float[][] sample = new float[ords.length][];
    for (int i = 0; i < ords.length; i++) {
      sample[i] = vectors.vectorValue(ords[i]).clone();
    }
    return sample;
  }

  /** The mean squared error of coding a sample. */
  public static float error(Pq pq, float[][] sample) {
    float[] rotated = new float[pq.dims()];
    byte[] code = new byte[pq.subspaces()];
    float[] scratch = new float[Pq.WORDS];
    double sum = 0;
    for (float[] vector : sample) {
      sum += pq.encode(pq.rotate(vector, rotated), code, scratch);
    }
    return (float) (sum / sample.length);
  }

  /** The mean squared distance of a sample from its mean. */
  public static float spread(float[][] sample) {
    double sum = 0;
    for (int i = 0; i < sample.length; i++) {
      sum += Floats.squareDistance(sample[i], sample[(i + sample.length / 2) % sample.length]);
    }
    return (float) (sum / sample.length / 2);
  }

  /** Learns from a sample, which it may overwrite. */
  public Pq train(float[][] sample) throws IOException {
    int dims = sample[0].length;
    Pq plain = new Pq(subspaces, new float[dims * Pq.WORDS], null);
    double plainError = learnWords(plain, sample);
    if (!rotate) {
      return plain;
    }
    Rotation rotation = Rotation.train(sample, subspaces, checkAborted);
    for (float[] vector : sample) {
      checkAborted.run();
      rotation.apply(vector.clone(), vector);
    }
    Pq rotated = new Pq(subspaces, new float[dims * Pq.WORDS], rotation);
    return learnWords(rotated, sample) < plainError ? rotated : plain;
  }

  /** Runs Lloyd's algorithm in each subspace, and returns the sample's squared error. */
  private double learnWords(Pq pq, float[][] sample) throws IOException {
    float[] errors = new float[sample.length];
    SplittableRandom random = new SplittableRandom(sample.length);
    double error = 0;
    for (int subspace = 0; subspace < subspaces; subspace++) {
      int from = pq.start(subspace);
      int to = pq.start(subspace + 1);
      for (int word = 0; word < Pq.WORDS; word++) {
        // One from each stretch: a fixed stride could fall in step with periodic data.
        int first = (word * sample.length + random.nextInt(sample.length)) / Pq.WORDS;
        setWord(pq, word, sample[first], from, to);
      }
      for (int round = 0; round < ROUNDS; round++) {
        checkAborted.run();
        moveWords(pq, sample, from, to, errors);
      }
      for (float each : errors) {
        error += each;
      }
    }
    return error;
  }

  private static void moveWords(Pq pq, float[][] sample, int from, int to, float[] errors) {
    float[] distances = new float[Pq.WORDS];
    double[][] sums = new double[Pq.WORDS][to - from];
    int[] counts = new int[Pq.WORDS];
    for (int i = 0; i < sample.length; i++) {
      KERNELS.wordDistances(sample[i], from, to, pq.words(), distances, 0);
      int word = KERNELS.leastAt(distances);
      errors[i] = distances[word];
      counts[word]++;
      for (int dim = from; dim < to; dim++) {
        sums[word][dim - from] += sample[i][dim];
      }
    }
    boolean errorsLeft = true;
    for (int word = 0; word < Pq.WORDS; word++) {
      if (counts[word] > 0) {
        for (int dim = from; dim < to; dim++) {
          pq.words()[dim * Pq.WORDS + word] = (float) (sums[word][dim - from] / counts[word]);
        }
      } else if (errorsLeft) {
        // A word that nothing uses moves to the vector that is coded worst.
        int worst = 0;
        for (int i = 1; i < errors.length; i++) {
          worst = errors[i] > errors[worst] ? i : worst;
        }
        setWord(pq, word, sample[worst], from, to);
        errorsLeft = errors[worst] > 0;
        errors[worst] = 0;
      }
    }
  }

  private static void setWord(Pq pq, int word, float[] vector, int from, int to) {
    for (int dim = from; dim < to; dim++) {
      pq.words()[dim * Pq.WORDS + word] = vector[dim];
    }
  }
}
