package org.freshet.inverted;

import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.util.Arrays;
import java.util.SplittableRandom;
import java.util.function.IntUnaryOperator;
import java.util.function.Supplier;
import org.freshet.Internal;
import org.freshet.graph.Workers;
import org.freshet.quantize.DistanceTable;
import org.freshet.quantize.Pq;
import org.freshet.quantize.Rows;
import org.freshet.simd.Kernels;

/**
 * PQk-means: clusters PQ codes around centres that are PQ codes too, without their vectors. The
 * best centre for a cluster is the code of its decoded members' mean.
 */
@Internal
public final class PqKMeans {
  private static final Kernels KERNELS = Kernels.best();

  private static final int ROUNDS = 8;
  private static final int SAMPLE_PER_CENTRE = 48;

  private final Pq pq;
  private final Supplier<Rows> rows;
  private final int size;
  private final Workers workers;

  /** Clusters the {@code size} codes in {@code rows}, which gives each worker its own view. */
  public PqKMeans(Pq pq, Supplier<Rows> rows, int size, Workers workers) {
    this.pq = pq;
    this.rows = rows;
    this.size = size;
    this.workers = workers;
  }

  /** Learns {@code count} centres, at most as many as there are codes. */
  public byte[][] centres(int count) throws IOException {
    SplittableRandom random = new SplittableRandom(size);
    int[] sample = new int[(int) Math.min(size, (long) SAMPLE_PER_CENTRE * count)];
    Arrays.setAll(sample, i -> oneOfStretch(i, sample.length, size, random));
    Codes codes = new Codes(rows.get());
    byte[][] centres = new byte[count][pq.subspaces()];
    for (int i = 0; i < count; i++) {
      codes.read(sample[oneOfStretch(i, count, sample.length, random)], centres[i]);
    }
    for (int round = 0; round < ROUNDS; round++) {
      Postings clusters = Postings.of(nearest(centres, sample.length, i -> sample[i]), count);
      for (int i = 0; i < count; i++) {
        workers.checkAborted().run();
        int[] members =
            Arrays.copyOfRange(clusters.ords(), clusters.starts()[i], clusters.starts()[i + 1]);
        Arrays.setAll(members, member -> sample[members[member]]);
        moveToMean(centres[i], members, codes);
      }
    }
    return centres;
  }

  /** Sorts all codes into the lists of their nearest centres. */
  public Postings assign(byte[][] centres) throws IOException {
    return Postings.of(nearest(centres, size, ord -> ord), centres.length);
  }

  private static int oneOfStretch(int stretch, int stretches, int size, SplittableRandom random) {
    return (int)
        random.nextLong((long) stretch * size / stretches, (stretch + 1L) * size / stretches);
  }

  private void moveToMean(byte[] centre, int[] members, Codes codes) throws IOException {
    float[] mean = new float[pq.dims()];
    float[] decoded = new float[pq.dims()];
    byte[] code = new byte[pq.subspaces()];
    for (int member : members) {
      pq.decode(codes.read(member, code), decoded);
      for (int dim = 0; dim < mean.length; dim++) {
        mean[dim] += decoded[dim] / members.length;
      }
    }
    if (members.length > 0) {
      pq.encode(mean, centre, new float[Pq.WORDS]);
    }
  }

  /**
   * Takes the centres a row's length at a time, with their distance tables interleaved. A code's
   * distances to all of them are then a sum of rows.
   */
  private int[] nearest(byte[][] centres, int count, IntUnaryOperator ords) throws IOException {
    int[] nearest = new int[count];
    float[] least = new float[count];
    Arrays.fill(least, Float.POSITIVE_INFINITY);
    float[] table = new float[pq.subspaces() * Pq.WORDS * Kernels.ROW];
    Rows[] views = new Rows[workers.count()];
    Arrays.setAll(views, _ -> rows.get());
    int[][] oneOrd = new int[views.length][1];
    long[][] oneOffset = new long[views.length][1];
    float[][] sums = new float[views.length][Kernels.ROW];
    for (int start = 0; start < centres.length; start += Kernels.ROW) {
      int first = start;
      interleave(centres, first, table);
      workers.forEach(
          0,
          count,
          (worker, i) -> {
            oneOrd[worker][0] = ords.applyAsInt(i);
            MemorySegment codes = views[worker].fetch(oneOrd[worker], 1, oneOffset[worker]);
            KERNELS.sumRows(table, codes, oneOffset[worker][0], pq.subspaces(), sums[worker]);
            int best = KERNELS.leastAt(sums[worker]);
            if (sums[worker][best] < least[i]) {
              least[i] = sums[worker][best];
              nearest[i] = first + best;
            }
          });
    }
    return nearest;
  }

  /** Past the last centre, rows repeat that one, which as the first of equals still wins. */
  private void interleave(byte[][] centres, int first, float[] table) {
    DistanceTable distances = new DistanceTable(pq);
    float[] decoded = new float[pq.dims()];
    for (int column = 0; column < Kernels.ROW; column++) {
      pq.decode(centres[Math.min(first + column, centres.length - 1)], decoded);
      distances.from(decoded);
      for (int row = 0; row < pq.subspaces() * Pq.WORDS; row++) {
        table[row * Kernels.ROW + column] = distances.get(row / Pq.WORDS, row);
      }
    }
  }
}
