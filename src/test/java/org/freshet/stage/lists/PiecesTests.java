package org.freshet.stage.lists;

import org.apache.lucene.tests.util.LuceneTestCase;
import org.freshet.quantize.SignBlock;

/** How pieces are packed. */
public class PiecesTests extends LuceneTestCase {
  public void testPiecesTouchNoMoreBlocksThanTheyNeedAndShortOnesWasteLittle() {
    int end = 0;
    int codes = 0;
    for (int list = 0; list < 2000; list++) {
      int size = random().nextInt(8);
      int start = Pieces.startAfter(end, size);
      assertTrue(start >= end && start < end + SignBlock.CODES);
      assertTrue(size == 0 || start / SignBlock.CODES == (start + size - 1) / SignBlock.CODES);
      end = start + size;
      codes += size;
    }
    assertTrue(end + " places for " + codes, end < 1.2 * codes);
    assertEquals(35, Pieces.startAfter(35, 45));
    assertEquals(48, Pieces.startAfter(35, 46));
  }
}
