package org.freshet.quantize;

import java.io.IOException;
import java.util.Arrays;
import java.util.Comparator;
import java.util.stream.IntStream;
import org.apache.lucene.util.IORunnable;
import org.freshet.Internal;

/**
 * The rotation of optimized product quantization. It turns vectors onto their principal axes, and
 * deals the axes out so that each subspace gets about the same product of variances.
 *
 * <p>Finding axes takes cubic time, so long vectors are turned in separate blocks of dimensions.
 *
 * @param axes for each dimension of the result, a unit vector over the dimensions of its block
 */
@SuppressWarnings("ArrayRecordComponent") // Never compared, and too large to copy.
@Internal
public record Rotation(float[][] axes) {
  private static final int MAX_BLOCK = 1024;
  private static final int MAX_SWEEPS = 30;

  /** Two axes count as orthogonal while their cosine is below this. */
  private static final double TOLERANCE = 1e-5;

  /** Added to every variance, as a share of their mean, so that no axis has a length of zero. */
  private static final float RIDGE = 1e-2f;

  /** Where each block starts, and last {@code dims}. */
  public static int[] blocks(int dims) {
    int count = Math.ceilDiv(dims, MAX_BLOCK);
    return IntStream.rangeClosed(0, count).map(block -> block * dims / count).toArray();
  }

  void apply(float[] vector, float[] rotated) {
    for (int start = 0; start < axes.length; start += axes[start].length) {
      int length = axes[start].length;
      float[] block =
          length == vector.length ? vector : Arrays.copyOfRange(vector, start, start + length);
      for (int dim = start; dim < start + length; dim++) {
        rotated[dim] = Floats.dot(axes[dim], block);
      }
    }
  }

  static Rotation train(float[][] sample, int subspaces, IORunnable checkAborted)
      throws IOException {
    int dims = sample[0].length;
    float[][] axes = new float[dims][];
    int[] blocks = blocks(dims);
    for (int block = 0; block + 1 < blocks.length; block++) {
      float[][] rows = covariance(sample, blocks[block], blocks[block + 1], checkAborted);
      orthogonalize(rows, checkAborted);
      deal(rows, blocks[block], subspaces, axes);
    }
    return new Rotation(axes);
  }

  /** Scaled so that the mean variance is 1, and with the ridge on its diagonal. */
  private static float[][] covariance(float[][] sample, int from, int to, IORunnable checkAborted)
      throws IOException {
    float[][] columns = new float[to - from][sample.length];
    double squares = 0;
    for (int dim = from; dim < to; dim++) {
      float[] column = columns[dim - from];
      double mean = 0;
      for (float[] vector : sample) {
        mean += vector[dim] / (double) sample.length;
      }
      for (int i = 0; i < column.length; i++) {
        column[i] = (float) (sample[i][dim] - mean);
        squares += (double) column[i] * column[i];
      }
    }
    double scale = squares == 0 ? 0 : Math.sqrt(columns.length / squares);
    float[][] rows = new float[columns.length][columns.length];
    for (int a = 0; a < rows.length; a++) {
      checkAborted.run();
      for (int i = 0; i < sample.length; i++) {
        columns[a][i] = (float) (columns[a][i] * scale);
      }
      for (int b = 0; b <= a; b++) {
        rows[a][b] = Floats.dot(columns[a], columns[b]);
        rows[b][a] = rows[a][b];
      }
      rows[a][a] += RIDGE;
    }
    return rows;
  }

  /**
   * Jacobi's one-sided method: turns pairs of rows until all are orthogonal. The rows of a
   * covariance end as its eigenvectors, each as long as its eigenvalue.
   */
  private static void orthogonalize(float[][] rows, IORunnable checkAborted) throws IOException {
    boolean turned = true;
    for (int sweep = 0; turned && sweep < MAX_SWEEPS; sweep++) {
      turned = false;
      for (int a = 0; a < rows.length; a++) {
        checkAborted.run();
        for (int b = a + 1; b < rows.length; b++) {
          turned |= turn(rows[a], rows[b]);
        }
      }
    }
  }

  private static boolean turn(float[] a, float[] b) {
    double aa = Floats.dot(a, a);
    double bb = Floats.dot(b, b);
    double ab = Floats.dot(a, b);
    if (Math.abs(ab) <= TOLERANCE * Math.sqrt(aa * bb)) {
      return false;
    }
    double angle = Math.atan2(2 * ab, aa - bb) / 2;
    float cos = (float) Math.cos(angle);
    float sin = (float) Math.sin(angle);
    for (int i = 0; i < a.length; i++) {
      float first = a[i];
      a[i] = cos * first + sin * b[i];
      b[i] = cos * b[i] - sin * first;
    }
    return true;
  }

  /** Gives each axis, the longest first, to the subspace with room that has the least so far. */
  private static void deal(float[][] rows, int from, int subspaces, float[][] axes) {
    Arrays.sort(rows, Comparator.comparingDouble(row -> -Norms.of(row)));
    double shortest = Norms.of(rows[rows.length - 1]);
    int[] next = new int[subspaces];
    Arrays.setAll(next, subspace -> Math.max(from, Pq.start(subspace, subspaces, axes.length)));
    double[] logProducts = new double[subspaces];
    for (float[] row : rows) {
      int least = -1;
      for (int subspace = 0; subspace < subspaces; subspace++) {
        int end = Math.min(from + rows.length, Pq.start(subspace + 1, subspaces, axes.length));
        if (next[subspace] < end && (least < 0 || logProducts[subspace] < logProducts[least])) {
          least = subspace;
        }
      }
      logProducts[least] += Math.log(Norms.normalize(row, row) / shortest);
      axes[next[least]++] = row;
    }
  }
}
