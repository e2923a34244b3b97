package org.freshet.codec;

import java.lang.foreign.MemorySegment;
import java.lang.foreign.ValueLayout;
import org.freshet.quantize.Rows;

/** Rows that are read where they lie. */
final class MappedRows implements Rows {
  private static final int CACHE_LINE = 64;

  private final MemorySegment memory;
  private final int rowBytes;

  /** Keeps the compiler from dropping the loads in {@link #fetch}. */
  @SuppressWarnings("UnusedVariable")
  private int touched;

  MappedRows(MemorySegment memory, int rowBytes) {
    this.memory = memory;
    this.rowBytes = rowBytes;
  }

  /**
   * Java has no prefetch instruction, so this loads a byte from each cache line. The loads do not
   * depend on each other, and their misses overlap instead of stalling a kernel one by one.
   */
  @Override
  public MemorySegment fetch(int[] ords, int count, long[] offsets) {
    for (int i = 0; i < count; i++) {
      offsets[i] = (long) ords[i] * rowBytes;
    }
    int sum = 0;
    for (int line = 0; line < rowBytes; line += CACHE_LINE) {
      for (int i = 0; i < count; i++) {
        sum += memory.get(ValueLayout.JAVA_BYTE, offsets[i] + line);
      }
    }
    touched = sum;
    return memory;
  }
}
