package org.freshet.stage.store;

import java.io.IOException;
import java.lang.foreign.MemorySegment;
import org.apache.lucene.store.IndexInput;
import org.apache.lucene.util.ArrayUtil;
import org.freshet.quantize.Rows;

/** Rows of a file that is not mapped, copied to the heap a batch at a time. */
final class CopiedRows implements Rows {
  private final IndexInput input;
  private final int rowBytes;
  private byte[] buffer = new byte[SLACK];
  private MemorySegment memory = MemorySegment.ofArray(buffer);

  CopiedRows(IndexInput input, int rowBytes) {
    this.input = input;
    this.rowBytes = rowBytes;
  }

  @Override
  public MemorySegment fetch(int[] ords, int count, long[] offsets) throws IOException {
    makeRoom(count);
    for (int i = 0; i < count; i++) {
      int offset = i * rowBytes;
      input.seek((long) ords[i] * rowBytes);
      input.readBytes(buffer, offset, rowBytes);
      offsets[i] = offset;
    }
    return memory;
  }

  @Override
  public MemorySegment fetchRun(int first, int count, long[] offsets) throws IOException {
    makeRoom(count);
    input.seek((long) first * rowBytes);
    input.readBytes(buffer, 0, count * rowBytes);
    offsets[0] = 0;
    return memory;
  }

  @Override
  public void request(int first, int count) throws IOException {
    input.prefetch((long) first * rowBytes, (long) count * rowBytes);
  }

  private void makeRoom(int count) {
    if (buffer.length < count * rowBytes + SLACK) {
      buffer = ArrayUtil.growNoCopy(buffer, count * rowBytes + SLACK);
      memory = MemorySegment.ofArray(buffer);
    }
  }
}
