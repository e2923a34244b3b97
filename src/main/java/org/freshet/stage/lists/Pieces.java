package org.freshet.stage.lists;

import java.io.IOException;
import org.freshet.quantize.SignBlock;
import org.freshet.stage.store.StageInput;

/** Where a stage's piece of each list lies among the codes of its blocks. */
final class Pieces {
  /** By list, its start and then its size. A probe needs both, and waits for memory once. */
  private final int[] table;

  private int codes;
  private int end;

  private Pieces(int lists) {
    this.table = new int[2 * lists];
  }

  /**
   * Reads the size of each list.
   *
   * @param most how many codes they may have together
   * @param packed false if each list starts a new block
   */
  static Pieces read(StageInput in, int lists, long most, boolean packed) throws IOException {
    Pieces pieces = new Pieces(lists);
    for (int list = 0; list < lists; list++) {
      int left = (int) Math.min(most - pieces.codes, Integer.MAX_VALUE);
      int size = in.readBounded("the size of a list", 0, left);
      int start = packed ? startAfter(pieces.end, size) : pieces.blocks() * SignBlock.CODES;
      pieces.table[2 * list] = start;
      pieces.table[2 * list + 1] = size;
      pieces.codes += size;
      pieces.end = start + size;
    }
    if (pieces.codes < in.size()) {
      throw in.corrupt("the lists hold " + pieces.codes + " of " + in.size() + " vectors");
    }
    return pieces;
  }

  /**
   * Where a piece of some size starts: at the end of the one before, unless it would then lie in
   * more blocks than it needs. A scan pays for each block that it touches.
   */
  static int startAfter(int end, int size) {
    boolean fits =
        size == 0 || SignBlock.blocksFor(end % SignBlock.CODES + size) == SignBlock.blocksFor(size);
    return fits ? end : SignBlock.blocksFor(end) * SignBlock.CODES;
  }

  int start(int list) {
    return table[2 * list];
  }

  int size(int list) {
    return table[2 * list + 1];
  }

  /** In all lists. */
  int codes() {
    return codes;
  }

  int blocks() {
    return SignBlock.blocksFor(end);
  }
}
