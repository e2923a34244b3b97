package org.freshet.stage.lists;

import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.ValueLayout;
import java.util.Arrays;
import org.apache.lucene.store.DataOutput;
import org.apache.lucene.util.BitUtil;
import org.freshet.quantize.Rows;
import org.freshet.quantize.SignBlock;

/** Gathers the codes of one list after another into blocks, and writes those. */
final class BlockWriter {
  private final SignBlock layout;
  private final DataOutput out;
  private final byte[] block;

  /** The place of the next code among those of all blocks. */
  private int place;

  private float greatestFactor;

  BlockWriter(SignBlock layout, DataOutput out) {
    this.layout = layout;
    this.out = out;
    this.block = new byte[layout.bytes()];
  }

  /** Starts on a list of so many codes. */
  void startList(int size) throws IOException {
    if (Pieces.startAfter(place, size) > place) {
      finish();
    }
    greatestFactor = 0;
  }

  /** That of the list's codes so far. */
  float greatestFactor() {
    return greatestFactor;
  }

  /** Adds a code from the row that a {@link SignEncoder} made. */
  void add(MemorySegment memory, long row, int ord) throws IOException {
    int at = SignBlock.bitsAt(0, place % SignBlock.CODES);
    for (int column = 0; column < layout.columns(); column++) {
      block[at + column * SignBlock.CODES] = memory.get(ValueLayout.JAVA_BYTE, row + column);
    }
    long numbers = row + layout.columns();
    finishCode(memory.get(Rows.FLOAT, numbers), memory.get(Rows.FLOAT, numbers + Float.BYTES), ord);
  }

  /** Adds one of the codes of another stage's block. */
  void copy(MemorySegment memory, long source, int code, int ord) throws IOException {
    int at = SignBlock.bitsAt(0, place % SignBlock.CODES);
    long from = source + SignBlock.bitsAt(0, code);
    for (int column = 0; column < layout.termsAt(); column += SignBlock.CODES) {
      block[at + column] = memory.get(ValueLayout.JAVA_BYTE, from + column);
    }
    long numbers = source + (long) code * Float.BYTES;
    finishCode(
        memory.get(Rows.FLOAT, numbers + layout.termsAt()),
        memory.get(Rows.FLOAT, numbers + layout.factorsAt()),
        ord);
  }

  private void finishCode(float term, float factor, int ord) throws IOException {
    int at = place % SignBlock.CODES * Float.BYTES;
    BitUtil.VH_LE_FLOAT.set(block, layout.termsAt() + at, term);
    BitUtil.VH_LE_FLOAT.set(block, layout.factorsAt() + at, factor);
    BitUtil.VH_LE_INT.set(block, layout.ordsAt() + at, ord);
    greatestFactor = Math.max(greatestFactor, factor);
    place = Math.incrementExact(place);
    if (place % SignBlock.CODES == 0) {
      writeBlock();
    }
  }

  /** Fills the last block with zeros. */
  void finish() throws IOException {
    if (place % SignBlock.CODES > 0) {
      place = SignBlock.blocksFor(place) * SignBlock.CODES;
      writeBlock();
    }
  }

  private void writeBlock() throws IOException {
    out.writeBytes(block, block.length);
    Arrays.fill(block, (byte) 0);
  }
}
