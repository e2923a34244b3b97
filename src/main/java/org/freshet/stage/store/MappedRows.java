package org.freshet.stage.store;

import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.ValueLayout;
import org.freshet.quantize.Rows;

/** Rows that are read where they lie. */
final class MappedRows implements Rows {
  private static final int CACHE_LINE = 64;

  private final MemorySegment memory;
  private final int rowBytes;
  private final ReadAhead ahead;

  /** Keeps the compiler from dropping the loads in {@link #fetch}. */
  @SuppressWarnings("UnusedVariable")
  private int touched;

  MappedRows(MemorySegment memory, int rowBytes, ReadAhead ahead) {
    this.ahead = ahead;
    this.memory = memory;
    this.rowBytes = rowBytes;
  }

  /**
   * Java has no prefetch instruction, so this loads a byte from each cache line. The loads do not
   * depend on each other, and their misses overlap instead of stalling a kernel one by one.
   */
  @Override
  public MemorySegment fetch(int[] ords, int count, long[] offsets) throws IOException {
    for (int i = 0; i < count; i++) {
      offsets[i] = (long) ords[i] * rowBytes;
    }
    if (count > 1 && ahead.isDue()) {
      for (int i = 0; i < count; i++) {
        ahead.request(offsets[i], offsets[i] + rowBytes);
        if (!ahead.isDue()) {
          break;
        }
      }
    }
    int sum = 0;
    // Four lines of a row in straight code: a loop that short costs more to enter than to run.
    for (int start = 0; start < rowBytes; start += 4 * CACHE_LINE) {
      int second = Math.min(start + CACHE_LINE, rowBytes - 1);
      int third = Math.min(start + 2 * CACHE_LINE, rowBytes - 1);
      int fourth = Math.min(start + 3 * CACHE_LINE, rowBytes - 1);
      for (int i = 0; i < count; i++) {
        long row = offsets[i];
        sum +=
            memory.get(ValueLayout.JAVA_BYTE, row + start)
                + memory.get(ValueLayout.JAVA_BYTE, row + second)
                + memory.get(ValueLayout.JAVA_BYTE, row + third)
                + memory.get(ValueLayout.JAVA_BYTE, row + fourth);
      }
    }
    touched = sum;
    return memory;
  }

  @Override
  public MemorySegment fetchRun(int first, int count, long[] offsets) {
    offsets[0] = (long) first * rowBytes;
    return memory;
  }

  @Override
  public void request(int first, int count) throws IOException {
    if (ahead.isDue()) {
      ahead.request((long) first * rowBytes, ((long) first + count) * rowBytes);
    }
  }

  @Override
  public void prefetch(int ord) {
    long row = (long) ord * rowBytes;
    int last = rowBytes - 1;
    int sum =
        memory.get(ValueLayout.JAVA_BYTE, row) + memory.get(ValueLayout.JAVA_BYTE, row + last);
    for (int at = CACHE_LINE; at < last; at += CACHE_LINE) {
      sum += memory.get(ValueLayout.JAVA_BYTE, row + at);
    }
    touched = sum;
  }

  @Override
  public void prefetchRun(int first, int count) {
    long at = (long) first * rowBytes;
    long end = at + (long) count * rowBytes;
    int sum = 0;
    for (; at < end; at += CACHE_LINE) {
      sum += memory.get(ValueLayout.JAVA_BYTE, at);
    }
    touched = sum;
  }

  @Override
  public void prefetchStart(int ord) {
    touched = memory.get(ValueLayout.JAVA_BYTE, (long) ord * rowBytes);
  }
}
