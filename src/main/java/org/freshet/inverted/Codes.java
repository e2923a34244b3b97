package org.freshet.inverted;

import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.ValueLayout;
import org.freshet.Internal;
import org.freshet.quantize.Rows;

/** One thread's way to copy PQ codes out of their rows. */
@Internal
public final class Codes {
  private final Rows rows;
  private final int[] oneOrd = new int[1];
  private final long[] oneOffset = new long[1];

  /** For rows that start with a code. */
  public Codes(Rows rows) {
    this.rows = rows;
  }

  /** Fills {@code code} from the start of a row, and returns it. */
  public byte[] read(int ord, byte[] code) throws IOException {
    return read(ord, code, code.length);
  }

  /** The same for only so many bytes. */
  public byte[] read(int ord, byte[] code, int length) throws IOException {
    oneOrd[0] = ord;
    MemorySegment memory = rows.fetch(oneOrd, 1, oneOffset);
    MemorySegment.copy(memory, ValueLayout.JAVA_BYTE, oneOffset[0], code, 0, length);
    return code;
  }
}
