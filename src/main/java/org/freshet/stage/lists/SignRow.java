package org.freshet.stage.lists;

import java.lang.foreign.MemorySegment;
import org.freshet.quantize.Rows;
import org.freshet.quantize.SignBlock;
import org.freshet.stage.store.Table;

/**
 * Where the parts of one sign code lie in a row: its columns, its term, its factor, and the number
 * of its list.
 */
record SignRow(int columns, int listBytes) {
  /** For codes of this layout in so many lists. */
  SignRow(SignBlock layout, int lists) {
    this(layout.columns(), Table.ordBytes(lists));
  }

  int bytes() {
    return listAt() + listBytes;
  }

  int termAt() {
    return columns;
  }

  int factorAt() {
    return columns + Float.BYTES;
  }

  int listAt() {
    return columns + 2 * Float.BYTES;
  }

  void setList(byte[] row, int list) {
    for (int i = 0; i < listBytes; i++) {
      row[listAt() + i] = (byte) (list >>> (Byte.SIZE * i));
    }
  }

  int list(MemorySegment memory, long row) {
    return memory.get(Rows.INT, row + listAt()) & Table.ordMask(listBytes);
  }
}
