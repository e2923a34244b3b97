package org.freshet.quantize;

import org.freshet.Internal;
import org.freshet.simd.Kernels;

/**
 * Product quantization: a vector is cut into subspaces, and each part is coded as the nearest of
 * 256 words. Subspaces differ in length by one dimension at most.
 *
 * <p>Apart from {@link #rotate}, all methods take and give rotated vectors.
 *
 * @param words holds dimension {@code d} of word {@code w} at {@code d * 256 + w}
 * @param rotation comes before the cut; null if there is none
 */
@SuppressWarnings("ArrayRecordComponent") // Never compared, and too large to copy.
@Internal
public record Pq(int subspaces, float[] words, Rotation rotation) {
  /** The words of a subspace. */
  public static final int WORDS = Kernels.WORDS;

  private static final Kernels KERNELS = Kernels.best();

  /** The dimensions of a vector. */
  public int dims() {
    return words.length / WORDS;
  }

  /** The first dimension of a subspace. */
  static int start(int subspace, int subspaces, int dims) {
    return subspace * dims / subspaces;
  }

  int start(int subspace) {
    return start(subspace, subspaces, dims());
  }

  /** The vector as it is cut: either itself or {@code buffer}. */
  public float[] rotate(float[] vector, float[] buffer) {
    if (rotation == null) {
      return vector;
    }
    rotation.apply(vector, buffer);
    return buffer;
  }

  /**
   * Codes a vector, and returns the squared error.
   *
   * @param scratch of length {@link #WORDS}
   */
  public float encode(float[] vector, byte[] code, float[] scratch) {
    float error = 0;
    for (int subspace = 0; subspace < subspaces; subspace++) {
      KERNELS.wordDistances(vector, start(subspace), start(subspace + 1), words, scratch, 0);
      int word = KERNELS.leastAt(scratch);
      code[subspace] = (byte) word;
      error += scratch[word];
    }
    return error;
  }

  /** Writes the vector that a code stands for. */
  public void decode(byte[] code, float[] vector) {
    for (int subspace = 0, dim = 0; subspace < subspaces; subspace++) {
      for (int end = start(subspace + 1); dim < end; dim++) {
        vector[dim] = words[dim * WORDS + (code[subspace] & 0xFF)];
      }
    }
  }
}
