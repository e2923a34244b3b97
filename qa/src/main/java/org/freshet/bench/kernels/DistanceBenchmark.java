package org.freshet.bench.kernels;

import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.util.Arrays;
import java.util.Random;
import java.util.concurrent.TimeUnit;
import org.apache.lucene.util.VectorUtil;
import org.freshet.simd.Kernels;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.BenchmarkMode;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.annotations.OperationsPerInvocation;
import org.openjdk.jmh.annotations.OutputTimeUnit;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;

/** One dot product, in batches as large as a step of a walk, on vectors that are in the cache. */
@State(Scope.Thread)
@BenchmarkMode(Mode.AverageTime)
@OutputTimeUnit(TimeUnit.NANOSECONDS)
@OperationsPerInvocation(DistanceBenchmark.BATCH)
public class DistanceBenchmark {
  static final int BATCH = 24;

  private static final Kernels KERNELS = Kernels.best();

  @Param({"384", "784"})
  public int dims;

  private final long[] offsets = new long[BATCH];
  private final int[] dots = new int[BATCH];
  private MemorySegment codes;
  private int[] turboWeights;
  private short[] sequentialWeights;
  private float[] query;
  private float[][] floats;

  /** Makes random codes, and checks that both layouts give the same sums. */
  @Setup
  public void setUp() {
    Random random = new Random(dims);
    int blocks = Math.ceilDiv(dims, Kernels.BLOCK_SLOTS);
    int rowBytes = blocks * Kernels.BLOCK_BYTES + 32;
    byte[] bytes = new byte[(BATCH + 1) * rowBytes];
    random.nextBytes(bytes);
    codes = Arena.ofAuto().allocate(bytes.length, 64).copyFrom(MemorySegment.ofArray(bytes));
    Arrays.setAll(offsets, i -> (long) i * rowBytes);
    query = new float[dims];
    floats = new float[BATCH][dims];
    sequentialWeights = SequentialKernel.weights(dims);
    float[] slots = new float[blocks * Kernels.BLOCK_SLOTS];
    for (int dim = 0; dim < dims; dim++) {
      sequentialWeights[dim] = (short) random.nextInt(-Kernels.MAX_WEIGHT, Kernels.MAX_WEIGHT);
      query[dim] = sequentialWeights[dim];
      // The slot under which the Turbo layout reads this same nibble.
      slots[dim / 128 * 128 + dim % 8 * 16 + dim % 128 / 8] = query[dim];
    }
    turboWeights = new int[blocks * Kernels.BLOCK_WEIGHTS];
    KERNELS.pack(slots, 1, turboWeights);
    if (!Arrays.equals(turbo().clone(), sequential())) {
      throw new IllegalStateException("the two layouts disagree");
    }
  }

  /** Freshet's kernel. */
  @Benchmark
  public int[] turbo() {
    KERNELS.dots(turboWeights, codes, offsets, 0, BATCH, dots);
    return dots;
  }

  /** The same on codes in their natural order. */
  @Benchmark
  public int[] sequential() {
    SequentialKernel.dots(sequentialWeights, codes, offsets, BATCH, dots);
    return dots;
  }

  /** Lucene's kernel for floats. */
  @Benchmark
  public float floats() {
    float sum = 0;
    for (float[] vector : floats) {
      sum += VectorUtil.dotProduct(query, vector);
    }
    return sum;
  }
}
