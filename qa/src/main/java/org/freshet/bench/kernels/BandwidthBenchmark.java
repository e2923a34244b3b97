package org.freshet.bench.kernels;

import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.nio.ByteOrder;
import java.util.concurrent.TimeUnit;
import jdk.incubator.vector.LongVector;
import jdk.incubator.vector.VectorOperators;
import jdk.incubator.vector.VectorSpecies;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.BenchmarkMode;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.annotations.OperationsPerInvocation;
import org.openjdk.jmh.annotations.OutputTimeUnit;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;

/**
 * The time for one thread to read a kilobyte of memory, in order, doing next to nothing with it.
 */
@State(Scope.Thread)
@BenchmarkMode(Mode.AverageTime)
@OutputTimeUnit(TimeUnit.NANOSECONDS)
@OperationsPerInvocation(BandwidthBenchmark.STRETCH_BYTES / BandwidthBenchmark.OPERATION_BYTES)
public class BandwidthBenchmark {
  /** Several times the last-level cache of a large server. */
  static final long MEMORY_BYTES = 1L << 30;

  static final int OPERATION_BYTES = 1024;
  static final int STRETCH_BYTES = 64 * OPERATION_BYTES;

  private static final VectorSpecies<Long> SPECIES = LongVector.SPECIES_PREFERRED;

  private MemorySegment memory;
  private long next;

  /** Writes to every page, so that each has memory of its own. */
  @Setup
  public void setUp() {
    memory = Arena.ofAuto().allocate(MEMORY_BYTES, 64).fill((byte) 1);
  }

  /** Sums the next stretch. */
  @Benchmark
  public long read() {
    next = (next + STRETCH_BYTES) % MEMORY_BYTES;
    LongVector sums = LongVector.zero(SPECIES);
    for (int at = 0; at < STRETCH_BYTES; at += SPECIES.vectorByteSize()) {
      sums =
          sums.add(
              LongVector.fromMemorySegment(SPECIES, memory, next + at, ByteOrder.nativeOrder()));
    }
    return sums.reduceLanes(VectorOperators.ADD);
  }
}
