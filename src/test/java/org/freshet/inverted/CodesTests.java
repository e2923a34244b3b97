package org.freshet.inverted;

import java.io.IOException;
import java.util.Arrays;
import org.apache.lucene.tests.util.LuceneTestCase;

/** Copying codes out of rows. */
public class CodesTests extends LuceneTestCase {
  public void testACodeIsTheStartOfItsRowInAnyOrderOfReading() throws IOException {
    byte[][] written = GeneratedCodes.codes(random(), 50, random().nextInt(1, 70));
    Codes codes = new Codes(GeneratedCodes.rows(written, random().nextInt(9)));
    byte[] buffer = new byte[written[0].length];
    for (int ord : random().ints(100, 0, written.length).toArray()) {
      assertSame(buffer, codes.read(ord, buffer));
      assertArrayEquals(written[ord], buffer);
    }
  }

  public void testAShorterReadLeavesTheRestOfTheBuffer() throws IOException {
    Codes codes = new Codes(GeneratedCodes.rows(new byte[][] {{1, 2, 3}, {4, 5, 6}}, 1));
    byte[] buffer = new byte[4];
    Arrays.fill(buffer, (byte) 9);
    assertArrayEquals(new byte[] {4, 5, 9, 9}, codes.read(1, buffer, 2));
  }
}
