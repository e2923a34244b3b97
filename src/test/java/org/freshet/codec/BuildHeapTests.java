package org.freshet.codec;

import com.carrotsearch.randomizedtesting.generators.RandomPicks;
import java.util.List;
import org.apache.lucene.tests.util.LuceneTestCase;

/** The leaner plans of a merge. */
public class BuildHeapTests extends LuceneTestCase {
  private static final LvqOptions WITHOUT_FLOATS = new LvqOptions(8, 4, 3, false);

  public void testAGraphGivesWayToListsAndThoseToCodesAloneWithTheSameCompression() {
    BuildHeap heap = new BuildHeap(1_000_000, 768);
    StageOptions graph = new LvqGraphOptions(WITHOUT_FLOATS, 32, 64, 1.2f);
    assertEquals(graph, heap.within(400 << 20, graph));
    assertEquals(new LvqListsOptions(WITHOUT_FLOATS, 0), heap.within(200 << 20, graph));
    assertEquals(new LvqFlatOptions(WITHOUT_FLOATS), heap.within(30 << 20, graph));
  }

  public void testAPlanFitsWheneverAnyCanAndKeepsTheFloatsOrNot() {
    for (int i = 0; i < 1000; i++) {
      BuildHeap heap =
          new BuildHeap(
              random().nextInt(1, 1 << random().nextInt(1, 30)), random().nextInt(1, 4097));
      StageOptions wanted =
          RandomPicks.randomFrom(
              random(),
              List.of(
                  LvqGraphOptions.DEFAULT,
                  HnswOptions.DEFAULT,
                  IvfAdcOptions.DEFAULT,
                  PqTreeOptions.DEFAULT,
                  new LvqListsOptions(WITHOUT_FLOATS, 65_536)));
      long limit = random().nextLong(2 * heap.bytes(wanted));
      StageOptions chosen = heap.within(limit, wanted);
      assertTrue(heap.bytes(chosen) <= Math.max(limit, heap.bytes(LvqFlatOptions.DEFAULT)));
      assertEquals(wanted.rawVectors(), chosen.rawVectors());
    }
  }
}
