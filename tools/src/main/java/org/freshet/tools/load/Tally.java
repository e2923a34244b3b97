package org.freshet.tools.load;

import static java.lang.foreign.ValueLayout.JAVA_LONG;

import java.io.Closeable;
import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.StandardOpenOption;

/**
 * Counts how often each 128-bit hash occurs. The table is a mapped temporary file, so that the heap
 * does not grow with the number of rows. An embedded store does the same at about 30,000 hashes a
 * second, which would hold a load back.
 */
final class Tally implements Closeable {
  /** A hash's two halves, and its count, which is 0 in a free slot. */
  private static final int LONGS_A_SLOT = 3;

  private static final long FIRST_SLOTS = 1 << 12;

  private Arena arena;
  private MemorySegment table;
  private long slots;
  private long used;

  Tally() throws IOException {
    allocate(FIRST_SLOTS);
  }

  /** Counts a hash, and returns how often it has now occurred. */
  long add(long high, long low) throws IOException {
    if (4 * used >= 3 * slots) {
      grow();
    }
    return add(high, low, 1);
  }

  @Override
  public void close() {
    arena.close();
  }

  private long add(long high, long low, long times) {
    for (long slot = low & (slots - 1); ; slot = (slot + 1) & (slots - 1)) {
      long at = slot * LONGS_A_SLOT;
      long count = table.getAtIndex(JAVA_LONG, at + 2);
      if (count == 0) {
        table.setAtIndex(JAVA_LONG, at, high);
        table.setAtIndex(JAVA_LONG, at + 1, low);
        used++;
      }
      if (table.getAtIndex(JAVA_LONG, at) == high && table.getAtIndex(JAVA_LONG, at + 1) == low) {
        table.setAtIndex(JAVA_LONG, at + 2, count + times);
        return count + times;
      }
    }
  }

  private void grow() throws IOException {
    Arena oldArena = arena;
    MemorySegment old = table;
    long end = slots * LONGS_A_SLOT;
    allocate(2 * slots);
    for (long at = 0; at < end; at += LONGS_A_SLOT) {
      long count = old.getAtIndex(JAVA_LONG, at + 2);
      if (count > 0) {
        add(old.getAtIndex(JAVA_LONG, at), old.getAtIndex(JAVA_LONG, at + 1), count);
      }
    }
    oldArena.close();
  }

  private void allocate(long count) throws IOException {
    try (FileChannel file =
        FileChannel.open(
            Files.createTempFile("freshet-", ".ids"),
            StandardOpenOption.READ,
            StandardOpenOption.WRITE,
            StandardOpenOption.DELETE_ON_CLOSE)) {
      Arena next = Arena.ofConfined();
      table = file.map(FileChannel.MapMode.READ_WRITE, 0, count * LONGS_A_SLOT * Long.BYTES, next);
      arena = next;
      slots = count;
      used = 0;
    }
  }
}
