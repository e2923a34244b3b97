package org.freshet.quantize;

import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.ValueLayout;
import java.nio.ByteOrder;
import java.util.stream.IntStream;
import org.freshet.Internal;

/** One thread's view of a table with a fixed-size row for each ordinal. */
@Internal
public interface Rows {
  /** The most rows that one call may ask for. */
  int MAX_BATCH = 256;

  /** How many bytes past the end of a row may be read. What they hold is unspecified. */
  int SLACK = 64;

  /** How rows store an int. */
  ValueLayout.OfInt INT = ValueLayout.JAVA_INT_UNALIGNED.withOrder(ByteOrder.LITTLE_ENDIAN);

  /** How rows store a float. */
  ValueLayout.OfFloat FLOAT = ValueLayout.JAVA_FLOAT_UNALIGNED.withOrder(ByteOrder.LITTLE_ENDIAN);

  /**
   * Makes the rows of {@code ords[0..count)} readable until the next call.
   *
   * @param offsets receives where each row starts in the segment returned
   */
  MemorySegment fetch(int[] ords, int count, long[] offsets) throws IOException;

  /** The same for consecutive rows, which then follow each other from {@code offsets[0]}. */
  default MemorySegment fetchRun(int first, int count, long[] offsets) throws IOException {
    long[] all = new long[count];
    MemorySegment memory = fetch(IntStream.range(first, first + count).toArray(), count, all);
    offsets[0] = all[0];
    return memory;
  }

  /** Has the disk start on consecutive rows, unless they are in memory. It does not wait. */
  default void request(int first, int count) throws IOException {}

  /** Brings a row into the processor's cache. It waits for the disk. */
  default void prefetch(int ord) {}

  /** The same for consecutive rows. */
  default void prefetchRun(int first, int count) {}

  /** The same for the first bytes of a row. For many rows, that overlaps finding their pages. */
  default void prefetchStart(int ord) {}
}
