package org.freshet.stage.plan;

import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.apache.lucene.search.DocIdSetIterator;
import org.apache.lucene.tests.util.LuceneTestCase;
import org.apache.lucene.util.BitSetIterator;
import org.apache.lucene.util.Bits;
import org.apache.lucene.util.FixedBitSet;
import org.freshet.stage.Ordinals;

/** A set is the same however dense it is, and however it is read. */
public class DocSetTests extends LuceneTestCase {
  public void testItHasTheLiveMatches() throws IOException {
    for (int round = 0; round < 200; round++) {
      int maxDoc = random().nextInt(1, 20_000);
      int from = random().nextInt(maxDoc);
      int to = random().nextInt(from, maxDoc) + 1;
      int oneIn = 1 << random().nextInt(10);
      FixedBitSet matches = new FixedBitSet(maxDoc);
      IntStream.range(from, to).filter(_ -> random().nextInt(oneIn) == 0).forEach(matches::set);
      FixedBitSet live = random().nextBoolean() ? null : new FixedBitSet(maxDoc);
      if (live != null) {
        IntStream.range(0, maxDoc).filter(_ -> random().nextInt(4) > 0).forEach(live::set);
      }
      DocIdSetIterator iterator =
          oneIn == 1
              ? DocIdSetIterator.range(from, to)
              : new BitSetIterator(matches, matches.cardinality());
      DocSet set = DocSet.of(iterator, live, maxDoc);
      int[] expected =
          IntStream.range(0, maxDoc)
              .filter(doc -> matches.get(doc) && (live == null || live.get(doc)))
              .toArray();
      assertHolds(expected, set, maxDoc);
    }
  }

  private static void assertHolds(int[] expected, DocSet set, int maxDoc) throws IOException {
    assertEquals(expected.length, set.cost());
    IntStream.Builder batched = IntStream.builder();
    Ordinals batches = set.batches();
    int[] batch = new int[64];
    for (int count = batch.length; count == batch.length; ) {
      count = batches.next(batch);
      Arrays.stream(batch, 0, count).forEach(batched);
    }
    assertArrayEquals(expected, batched.build().toArray());
    Bits bits = set.bits();
    assertArrayEquals(
        expected,
        IntStream.range(0, maxDoc).filter(doc -> bits == null || bits.get(doc)).toArray());
    DocIdSetIterator docs = set.iterator();
    for (int doc : expected) {
      assertEquals(doc, docs.nextDoc());
    }
    assertEquals(DocIdSetIterator.NO_MORE_DOCS, docs.nextDoc());
    if (expected.length > 0) {
      assertEquals(
          List.of(expected[0], expected[expected.length - 1]), List.of(set.first(), set.last()));
    }
  }
}
