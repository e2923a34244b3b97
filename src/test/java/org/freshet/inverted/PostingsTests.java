package org.freshet.inverted;

import java.util.Arrays;
import java.util.stream.IntStream;
import org.apache.lucene.tests.util.LuceneTestCase;

/** Sorting ordinals into lists. */
public class PostingsTests extends LuceneTestCase {
  public void testEachListHoldsItsOrdinalsAscending() {
    for (int size : new int[] {0, 1, 20, 1000}) {
      int lists = random().nextInt(1, 60);
      int[] listOf = random().ints(size, 0, lists).toArray();
      Postings postings = Postings.of(listOf, lists);
      assertEquals(lists, postings.lists());
      assertEquals(0, postings.starts()[0]);
      assertEquals(size, postings.starts()[lists]);
      for (int i = 0; i < lists; i++) {
        int list = i;
        assertArrayEquals(
            IntStream.range(0, size).filter(ord -> listOf[ord] == list).toArray(),
            Arrays.copyOfRange(postings.ords(), postings.starts()[i], postings.starts()[i + 1]));
      }
    }
  }

  public void testListsAtBothEndsMayBeEmpty() {
    Postings postings = Postings.of(new int[] {2, 1, 2}, 4);
    assertArrayEquals(new int[] {0, 0, 1, 3, 3}, postings.starts());
    assertArrayEquals(new int[] {1, 0, 2}, postings.ords());
  }
}
