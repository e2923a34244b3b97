package org.freshet.stage.lists;

import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.ValueLayout;
import java.util.Arrays;
import org.apache.lucene.store.DataOutput;
import org.apache.lucene.util.BitUtil;
import org.freshet.quantize.Rows;
import org.freshet.quantize.SignBlock;

/** Gathers codes into blocks, and writes those. */
final class BlockWriter {
  private final SignBlock layout;
  private final DataOutput out;
  private final byte[] block;
  private final byte[] source;
  private final long[] offset = new long[1];
  private int filled;

  BlockWriter(SignBlock layout, DataOutput out) {
    this.layout = layout;
    this.out = out;
    this.block = new byte[layout.bytes()];
    this.source = new byte[layout.bytes()];
  }

  /** Adds a code from the row that a {@link SignEncoder} made. */
  void add(int ord, Rows rows, int row, boolean innerProduct, boolean originIsMean)
      throws IOException {
    int columns = layout.columns();
    MemorySegment.copy(
        rows.fetchRun(row, 1, offset),
        ValueLayout.JAVA_BYTE,
        offset[0],
        source,
        0,
        SignEncoder.rowBytes(layout));
    for (int column = 0; column < columns; column++) {
      block[SignBlock.bitsAt(column, filled)] = source[column];
    }
    float squared = read(columns + SignEncoder.SQUARED_RESIDUAL);
    float magnitude = read(columns + SignEncoder.MAGNITUDE);
    float half = magnitude > 0 ? squared / magnitude : 0;
    float product =
        read(columns + SignEncoder.CENTROID_PRODUCT)
            + (originIsMean ? 0 : read(columns + SignEncoder.MEAN_PRODUCT));
    finishCode(
        ord, innerProduct ? 0 : squared + 2 * half * product, innerProduct ? half : 2 * half);
  }

  /** Adds a code from another stage's blocks, in which it has this place. */
  void copy(int ord, Rows blocks, int place) throws IOException {
    MemorySegment.copy(
        blocks.fetchRun(place / SignBlock.CODES, 1, offset),
        ValueLayout.JAVA_BYTE,
        offset[0],
        source,
        0,
        source.length);
    int code = place % SignBlock.CODES;
    for (int column = 0; column < layout.columns(); column++) {
      block[SignBlock.bitsAt(column, filled)] = source[SignBlock.bitsAt(column, code)];
    }
    finishCode(
        ord,
        read(layout.termsAt() + code * Float.BYTES),
        read(layout.factorsAt() + code * Float.BYTES));
  }

  private float read(int at) {
    return (float) BitUtil.VH_LE_FLOAT.get(source, at);
  }

  private void finishCode(int ord, float term, float factor) throws IOException {
    BitUtil.VH_LE_FLOAT.set(block, layout.termsAt() + filled * Float.BYTES, term);
    BitUtil.VH_LE_FLOAT.set(block, layout.factorsAt() + filled * Float.BYTES, factor);
    BitUtil.VH_LE_INT.set(block, layout.ordsAt() + filled * Integer.BYTES, ord);
    if (++filled == SignBlock.CODES) {
      endList();
    }
  }

  /** Fills the last block of a list with zeros. */
  void endList() throws IOException {
    if (filled > 0) {
      out.writeBytes(block, block.length);
      Arrays.fill(block, (byte) 0);
      filled = 0;
    }
  }
}
