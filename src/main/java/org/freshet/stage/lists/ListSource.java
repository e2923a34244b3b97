package org.freshet.stage.lists;

import java.io.IOException;
import java.lang.foreign.MemorySegment;
import org.freshet.quantize.Rows;
import org.freshet.quantize.SignBlock;
import org.freshet.stage.MergeSource;

/** The lists of a stage that is being merged away. */
record ListSource(StoredLists lists, MergeSource source) {
  /** How many vectors would have come or gone since its centroids were learnt. */
  long changesIn(int mergedSize) {
    return (long) lists.header().changes() + mergedSize + lists.vectors() - 2L * source.live();
  }

  /**
   * For each merged ordinal that comes from here, sets its list, and its place among the codes of
   * all blocks.
   */
  void locate(int[] listOf, int[] places) throws IOException {
    Rows blocks = lists.codes.rows();
    long[] offset = new long[1];
    for (int list = 0; list < lists.lists(); list++) {
      for (int first = 0; first < lists.sizeOf(list); first += SignBlock.CODES) {
        int block = lists.firstBlock(list) + first / SignBlock.CODES;
        MemorySegment memory = blocks.fetchRun(block, 1, offset);
        for (int code = 0; code < Math.min(SignBlock.CODES, lists.sizeOf(list) - first); code++) {
          int ord =
              source
                  .newOrds()[
                  memory.get(
                      Rows.INT,
                      offset[0] + lists.codeLayout.ordsAt() + (long) code * Integer.BYTES)];
          if (ord >= 0) {
            listOf[ord] = list;
            places[ord] = block * SignBlock.CODES + code;
          }
        }
      }
    }
  }
}
