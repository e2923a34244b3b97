package org.freshet.bench.kernels;

import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.ValueLayout;
import java.util.Random;
import java.util.concurrent.TimeUnit;
import org.freshet.simd.SignKernels;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.BenchmarkMode;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.annotations.OperationsPerInvocation;
import org.openjdk.jmh.annotations.OutputTimeUnit;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;

/** The scan of one-bit codes, a list at a time: the same list again, or the next one in memory. */
@State(Scope.Thread)
@BenchmarkMode(Mode.AverageTime)
@OutputTimeUnit(TimeUnit.NANOSECONDS)
@OperationsPerInvocation(SignScanBenchmark.BLOCKS * SignKernels.CODES)
public class SignScanBenchmark {
  static final int BLOCKS = 32;

  private static final SignKernels KERNELS = SignKernels.best();

  @Param({"128", "384", "800", "1536"})
  public int dims;

  private final float[] estimates = new float[BLOCKS * SignKernels.CODES];
  private byte[] table;
  private MemorySegment codes;
  private int stride;
  private long next;

  /** The bytes of a code: its bits, its term and its factor. */
  static int codeBytes(int dims) {
    return dims / Byte.SIZE + 2 * Float.BYTES;
  }

  /** Makes a random table and a random list, and fills the memory with copies of the list. */
  @Setup
  public void setUp() {
    Random random = new Random(dims);
    table = new byte[dims / 4 * 16];
    for (int entry = 0; entry < table.length; entry++) {
      table[entry] = (byte) random.nextInt(SignKernels.MAX_ENTRY + 1);
    }
    stride = SignKernels.CODES * codeBytes(dims);
    byte[] bytes = new byte[BLOCKS * stride];
    random.nextBytes(bytes);
    MemorySegment list = MemorySegment.ofArray(bytes);
    // Random bits would make some floats subnormal, and those are slow.
    for (long end = stride; end <= bytes.length; end += stride) {
      for (long i = 1; i <= 2 * SignKernels.CODES; i++) {
        list.set(ValueLayout.JAVA_FLOAT_UNALIGNED, end - i * Float.BYTES, random.nextFloat(1, 2));
      }
    }
    codes =
        Arena.ofAuto().allocate(BandwidthBenchmark.MEMORY_BYTES / bytes.length * bytes.length, 64);
    for (long at = 0; at < codes.byteSize(); at += bytes.length) {
      MemorySegment.copy(list, 0, codes, at, bytes.length);
    }
  }

  /** One list, which stays in the cache. */
  @Benchmark
  public float[] cached() {
    return scan(0);
  }

  /** List after list, through far more memory than a cache holds. */
  @Benchmark
  public float[] streamed() {
    next = (next + (long) BLOCKS * stride) % codes.byteSize();
    return scan(next);
  }

  private float[] scan(long start) {
    KERNELS.estimate(table, codes, start, stride, 1, BLOCKS, 0.5f, 1, 1, estimates, 0);
    return estimates;
  }
}
