package org.freshet.search;

import static org.apache.lucene.index.VectorSimilarityFunction.EUCLIDEAN;
import static org.freshet.codec.VectorIndex.FIELD;
import static org.freshet.quantize.Generated.gaussian;
import static org.freshet.quantize.Generated.gaussians;
import static org.freshet.search.SubsetKnnQueryTests.addStage;
import static org.freshet.search.SubsetKnnQueryTests.staged;
import static org.freshet.search.SubsetKnnQueryTests.window;

import java.io.IOException;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import java.util.function.IntPredicate;
import org.apache.lucene.document.SortedNumericDocValuesField;
import org.apache.lucene.search.Query;
import org.apache.lucene.tests.util.LuceneTestCase;
import org.apache.lucene.util.IOUtils;
import org.freshet.codec.LvqGraphOptions;
import org.freshet.codec.Strategy;
import org.freshet.codec.VectorIndex;
import org.freshet.stage.Plan;
import org.junit.AfterClass;
import org.junit.BeforeClass;

/** Which plan each graph takes, how much work that is, and the recall that comes of it. */
@LuceneTestCase.SuppressFileSystems("*")
public class PlanningTests extends LuceneTestCase {
  private static final int DIMS = 24;
  private static final int SIZE = 24_000;
  private static final int STAGES = 4;

  private static VectorIndex whole;
  private static VectorIndex inStages;

  @BeforeClass
  public static void build() throws IOException {
    List<float[]> vectors = gaussians(random(), SIZE, DIMS);
    whole = staged(EUCLIDEAN, () -> LvqGraphOptions.DEFAULT);
    addStage(whole, vectors);
    inStages = staged(EUCLIDEAN, () -> LvqGraphOptions.DEFAULT);
    for (int start = 0; start < SIZE; start += SIZE / STAGES) {
      addStage(inStages, vectors.subList(start, start + SIZE / STAGES));
    }
  }

  @AfterClass
  public static void close() throws IOException {
    IOUtils.close(whole, inStages);
    whole = null;
    inStages = null;
  }

  public void testTargetsAreMetAndHigherOnesCostMore() throws IOException {
    for (VectorIndex index : List.of(whole, inStages)) {
      long work = 0;
      for (float target : new float[] {0.9f, 0.99f}) {
        double recall = 0;
        long scored = 0;
        for (float[] vector : gaussians(random(), 600, DIMS)) {
          SubsetKnnQuery query = query(vector).effort(new Effort.TargetRecall(target)).build();
          recall += index.recall(vector, 10, null, index.hits(query, 10)) / 600;
          scored += stages(index, query).stream().mapToLong(StageReport::scored).sum();
        }
        assertTrue(recall + " for " + target, recall >= target - 0.01);
        assertTrue(scored > work);
        work = scored;
      }
    }
  }

  public void testTheDefaultRecallHoldsUnderFiltersOfEverySize() throws IOException {
    for (int percent : new int[] {1, 10, 50, 90}) {
      IntPredicate ids = id -> id % 100 < percent;
      Query filter = whole.filter(ids);
      double recall = 0;
      for (float[] vector : gaussians(random(), 100, DIMS)) {
        recall +=
            whole.recall(vector, 10, ids, whole.hits(query(vector).filter(filter).build(), 10));
      }
      assertTrue(recall + "% under " + percent + "%", recall >= 92);
    }
  }

  public void testASmallSubsetIsScanned() throws IOException {
    StageReport stage = only(query(gaussian(random(), DIMS)).window(window(100, 299)));
    assertEquals(Plan.SCAN, stage.plan());
    assertEquals(200, stage.scored());
  }

  public void testATargetOfOneScans() throws IOException {
    StageReport stage = only(query(gaussian(random(), DIMS)).effort(new Effort.TargetRecall(1)));
    assertEquals(Plan.SCAN, stage.plan());
  }

  public void testACostlyBroadFilterChecksOnlyCandidates() throws IOException {
    Query slow = SortedNumericDocValuesField.newSlowRangeQuery(VectorIndex.ID, 100, SIZE);
    int scans = 0;
    for (float[] vector : gaussians(random(), 100, DIMS)) {
      StageReport stage = only(query(vector).filter(slow));
      // A walk gives up on the hardest queries, and a scan needs the whole filter.
      if (stage.plan() == Plan.INDEX_THEN_SCAN) {
        scans++;
      } else {
        assertEquals(Plan.INDEX_THEN_FILTER, stage.plan());
        assertTrue(stage.toString(), stage.scored() < SIZE / 4);
      }
    }
    assertTrue(scans + " scans", scans < 25);
  }

  public void testAWalkTowardsAFarSubsetTurnsIntoAScanEarly() throws IOException {
    double[] scans = new double[9];
    for (int axis = 0; axis < scans.length; axis++) {
      float[] vector = new float[DIMS];
      vector[axis] = 6;
      int along = axis;
      Query farHalf = whole.filter(id -> whole.vector(id)[along] < 0.5);
      StageReport stage = only(query(vector).filter(farHalf));
      assertEquals(Plan.INDEX_THEN_SCAN, stage.plan());
      scans[axis] = (double) stage.scored() / whole.searcher().count(farHalf);
    }
    Arrays.sort(scans);
    assertTrue(Arrays.toString(scans), scans[scans.length / 2] < 1.35);
  }

  public void testTheStrategyOverridesThePlanner() throws IOException {
    // A walk gives up on the hardest queries, so this is the first that it finishes.
    Iterator<float[]> vectors = gaussians(random(), 10, DIMS).iterator();
    float[] vector = vectors.next();
    while (only(query(vector)).plan() == Plan.INDEX_THEN_SCAN) {
      vector = vectors.next();
    }
    assertEquals(Plan.INDEX, only(query(vector)).plan());
    assertEquals(SIZE, only(query(vector).strategy(Strategy.SCAN)).scored());
    assertEquals(
        Plan.INDEX, only(query(vector).window(window(0, 50)).strategy(Strategy.INDEX)).plan());
  }

  public void testStagesOutsideTheWindowAreSkippedAndThoseInsideRunUnfiltered() throws IOException {
    int stage = SIZE / STAGES;
    List<StageReport> stages =
        stages(
            inStages, query(gaussian(random(), DIMS)).window(window(stage, 2 * stage + 9)).build());
    assertEquals(
        List.of(true, false, false, true),
        stages.stream().map(s -> s.plan() == Plan.SKIP).toList());
    assertEquals(
        List.of(false, false, true, false), stages.stream().map(StageReport::filtered).toList());
    assertEquals(10, stages.get(2).scored());
  }

  public void testStagesShareOneBoundAndAreReRankedOnce() throws IOException {
    long together = 0;
    long apart = 0;
    long rescored = 0;
    long rescoredInOne = 0;
    int size = SIZE / STAGES;
    for (float[] vector : gaussians(random(), 100, DIMS)) {
      SubsetKnnQuery.Builder query =
          SubsetKnnQuery.builder(FIELD, vector, 50).strategy(Strategy.INDEX);
      for (StageReport stage : stages(inStages, query.build())) {
        together += stage.scored();
        rescored += stage.rescored();
      }
      rescoredInOne += only(query).rescored();
      for (int i = 0; i < STAGES; i++) {
        apart +=
            stages(inStages, query.window(window(i * size, (i + 1) * size - 1)).build())
                .get(i)
                .scored();
      }
    }
    assertTrue(together + " against " + apart, together < 0.7 * apart);
    assertTrue(rescored + " against " + rescoredInOne, rescored < 1.25 * rescoredInOne);
  }

  private static SubsetKnnQuery.Builder query(float[] vector) {
    return SubsetKnnQuery.builder(FIELD, vector, 10);
  }

  private static StageReport only(SubsetKnnQuery.Builder query) throws IOException {
    return stages(whole, query.build()).getFirst();
  }

  private static List<StageReport> stages(VectorIndex index, SubsetKnnQuery query)
      throws IOException {
    return query.stages(index.searcher());
  }
}
