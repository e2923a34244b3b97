package org.freshet.stage.lists;

import static org.apache.lucene.index.VectorSimilarityFunction.EUCLIDEAN;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.apache.lucene.tests.util.LuceneTestCase;
import org.freshet.codec.LvqListsOptions;
import org.freshet.codec.LvqOptions;
import org.freshet.codec.VectorIndex;
import org.freshet.stage.lvq.LvqStage;

/** What a merge keeps of its sources' lists, and that it loses no recall by that. */
@LuceneTestCase.SuppressFileSystems("*")
public class ListMergeTests extends LuceneTestCase {
  private static final int DIMS = 32;
  private static final int SIZE = 4000;

  public void testMergesKeepTheCodebookUntilItIsFarTooCoarse() throws IOException {
    Clumps clumps = Clumps.of(random(), 200, DIMS, 1);
    try (VectorIndex index = index(0).addSegment(clumps.draw(random(), 600))) {
      Codebook first = lists(index).codebook();
      for (int added : new int[] {200, 400, SIZE}) {
        index.delete(id -> id % 7 == added % 7);
        index.addSegment(clumps.draw(random(), added)).writer().forceMerge(1);
        assertEquals(added < SIZE, first.isSameAs(lists(index).codebook()));
        // Only a vector that is all but its own centroid has a single code.
        assertEquals(2, (double) lists(index).pieces().codes() / lists(index).vectors(), 0.05);
        for (int id = random().nextInt(10); id < 800; id += 10) {
          if (index.vector(id) != null) {
            assertEquals(id, index.search(index.vector(id), 1, 2, null).getFirst().id());
          }
        }
      }
    }
  }

  public void testCentroidsAreLearntAgainForAFewVectorsFromElsewhere() throws IOException {
    try (VectorIndex index =
        index(0).addSegment(Clumps.of(random(), 10, DIMS, 0.5f).draw(random(), SIZE))) {
      Codebook first = lists(index).codebook();
      index
          .addSegment(Clumps.of(random(), 2, DIMS, 0.5f).draw(random(), 200))
          .writer()
          .forceMerge(1);
      assertFalse(first.isSameAs(lists(index).codebook()));
    }
  }

  public void testAStreamThatShiftsIsSearchedAsWellAsAFreshIndex() throws IOException {
    List<float[]> queries = new ArrayList<>();
    try (VectorIndex index = index(0);
        VectorIndex fresh = index(0)) {
      for (int round = 0; round < 20; round++) {
        Clumps topics = Clumps.of(random(), 6, DIMS, 0.7f);
        int expired = (round - 9) * SIZE / 10;
        index.addSegment(topics.draw(random(), SIZE / 10));
        index.delete(id -> id < expired);
        index.writer().forceMerge(1);
        queries.addAll(topics.draw(random(), round < 10 ? 0 : 30));
      }
      fresh.addSegment(IntStream.range(SIZE, 2 * SIZE).mapToObj(index::vector).toList());
      ListSearchTests.Outcome merged = ListSearchTests.search(index, queries, 10, 0.95f, null);
      ListSearchTests.Outcome anew = ListSearchTests.search(fresh, queries, 10, 0.95f, null);
      assertTrue(
          merged + " against " + anew,
          merged.recall() >= anew.recall() - 0.015 && merged.scored() < 1.3 * anew.scored());
    }
  }

  private static VectorIndex index(int lists) throws IOException {
    return new VectorIndex(new LvqListsOptions(LvqOptions.DEFAULT, lists), EUCLIDEAN);
  }

  private static StoredLists lists(VectorIndex index) throws IOException {
    return ((ListStages.Lists) ((LvqStage) index.stage()).index()).stored();
  }
}
