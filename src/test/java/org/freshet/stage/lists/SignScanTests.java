package org.freshet.stage.lists;

import static org.freshet.codec.VectorIndex.FIELD;

import java.io.IOException;
import java.util.HashSet;
import java.util.List;
import java.util.LongSummaryStatistics;
import java.util.Set;
import java.util.function.IntPredicate;
import org.apache.lucene.index.VectorSimilarityFunction;
import org.apache.lucene.search.Query;
import org.apache.lucene.tests.util.LuceneTestCase;
import org.freshet.codec.LvqListsOptions;
import org.freshet.codec.LvqOptions;
import org.freshet.codec.VectorIndex;
import org.freshet.search.StageReport;
import org.freshet.search.SubsetKnnQuery;
import org.freshet.stage.Plan;

/** Subsets that are scanned by their sign codes. */
public class SignScanTests extends LuceneTestCase {
  private static final int SIZE = 16_000;
  private static final int QUERIES = 20;

  public void testTheTargetIsMetAtACostThatGoesByTheSubset() throws IOException {
    for (VectorSimilarityFunction similarity :
        List.of(
            VectorSimilarityFunction.COSINE,
            VectorSimilarityFunction.EUCLIDEAN,
            VectorSimilarityFunction.MAXIMUM_INNER_PRODUCT)) {
      Clumps clumps = Clumps.of(random(), 40, 256, 0.5f);
      // With few lists, the nearest of them hold more codes than a subset.
      LvqListsOptions options = new LvqListsOptions(LvqOptions.DEFAULT, 16);
      try (VectorIndex index = new VectorIndex(options, similarity)) {
        index
            .addSegment(clumps.draw(random(), SIZE / 2))
            .addSegment(clumps.draw(random(), SIZE / 2));
        index.writer().forceMerge(random().nextInt(1, 3));
        assertEquals(Set.of(Plan.SIGN_SCAN), plans(index, clumps, id -> id % 8 == 3));
        // A range may also be searched in its own blocks of the lists.
        assertFalse(plans(index, clumps, id -> id / (SIZE / 8) == 5).contains(Plan.SCAN));
      }
    }
  }

  /** Those that some searches take, which must meet their target at little cost. */
  private static Set<Plan> plans(VectorIndex index, Clumps clumps, IntPredicate eighth)
      throws IOException {
    Query filter = index.filter(eighth);
    double recall = 0;
    LongSummaryStatistics scored = new LongSummaryStatistics();
    Set<Plan> plans = new HashSet<>();
    for (float[] vector : clumps.draw(random(), QUERIES)) {
      SubsetKnnQuery query = SubsetKnnQuery.builder(FIELD, vector, 10).filter(filter).build();
      recall += index.recall(vector, 10, eighth, index.hits(query, 10)) / QUERIES;
      List<StageReport> stages = query.stages(index.searcher());
      stages.forEach(stage -> plans.add(stage.plan()));
      scored.accept(stages.stream().mapToLong(StageReport::scored).sum());
    }
    // At worst a search spends as much on the lists as the scan costs, ends its turn, and scans.
    assertTrue(
        scored.toString(), scored.getAverage() < SIZE / 5.0 && scored.getMax() < 3 * SIZE / 8);
    assertTrue("recall " + recall, recall >= 0.95);
    return plans;
  }
}
