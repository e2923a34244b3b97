package org.freshet.stage.pq;

import static org.apache.lucene.index.VectorSimilarityFunction.EUCLIDEAN;
import static org.freshet.quantize.Generated.gaussian;
import static org.freshet.quantize.Generated.gaussians;
import static org.freshet.quantize.Generated.near;

import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.apache.lucene.index.VectorSimilarityFunction;
import org.apache.lucene.tests.util.LuceneTestCase;
import org.freshet.codec.IvfAdcOptions;
import org.freshet.codec.PqInvertedOptions;
import org.freshet.codec.PqOptions;
import org.freshet.codec.PqTreeOptions;
import org.freshet.codec.StageOptions;
import org.freshet.codec.Strategy;
import org.freshet.codec.VectorIndex;
import org.freshet.quantize.Generated;
import org.freshet.search.Effort;
import org.freshet.search.StageReport;
import org.freshet.search.SubsetKnnQuery;
import org.freshet.stage.Plan;

/** What is particular to the three PQ types. */
public class PqStageTests extends LuceneTestCase {
  public void testATreeFindsWhatAScanOfAllCodesDoes() throws IOException {
    for (VectorSimilarityFunction similarity :
        List.of(EUCLIDEAN, VectorSimilarityFunction.MAXIMUM_INNER_PRODUCT)) {
      int dims = random().nextInt(4, 30);
      int size = random().nextInt(PqStages.MIN_SIZE, 4000);
      List<float[]> centres = gaussians(random(), 20, dims);
      List<float[]> vectors =
          IntStream.range(0, size)
              .mapToObj(i -> near(random(), centres.get(i % 20), 0.1f))
              .toList();
      PqOptions pq = new PqOptions(random().nextInt(1, dims + 1), random().nextBoolean());
      try (VectorIndex index =
          new VectorIndex(new PqTreeOptions(pq), similarity).addSegment(vectors)) {
        long measured = 0;
        for (float[] centre : centres) {
          int k = random().nextInt(1, 40);
          SubsetKnnQuery.Builder query =
              SubsetKnnQuery.builder(VectorIndex.FIELD, near(random(), centre, 0.1f), k)
                  .effort(new Effort.TargetRecall(1));
          List<VectorIndex.Hit> scanned = index.hits(query.strategy(Strategy.SCAN).build(), k);
          assertEquals(k, scanned.size());
          assertEquals(scanned, index.hits(query.strategy(Strategy.INDEX).build(), k));
          StageReport report = query.build().stages(index.searcher()).getFirst();
          assertEquals(Plan.INDEX, report.plan());
          measured += report.scored();
        }
        assertEquals("pruned", similarity == EUCLIDEAN, measured < 0.8 * 20 * size);
      }
    }
  }

  public void testAMergeKeepsWordsThatFitAndTakesTheRootOfItsSizeInLists() throws IOException {
    StageOptions options = new PqInvertedOptions(new PqOptions(4, false), 0);
    try (VectorIndex index =
        new VectorIndex(options, EUCLIDEAN).addSegment(gaussians(random(), 10_000, 32))) {
      float[] words = stage(index).codes().pq().words();
      assertEquals(100, ((InvertedLayout) stage(index).layout()).lists().count());

      index.addSegment(gaussians(random(), 404, 32)).writer().forceMerge(1);
      assertArrayEquals(words, stage(index).codes().pq().words(), 0);
      assertEquals(102, ((InvertedLayout) stage(index).layout()).lists().count());

      float[] elsewhere = Generated.scaled(gaussian(random(), 32), 3);
      index.addSegment(
          IntStream.range(0, 2000).mapToObj(_ -> near(random(), elsewhere, 1)).toList());
      index.writer().forceMerge(1);
      assertFalse(Arrays.equals(words, stage(index).codes().pq().words()));
    }
  }

  public void testListsMeetTheirTargetRecallAndMeasureAPartOfTheCodes() throws IOException {
    for (StageOptions options : List.of(PqInvertedOptions.DEFAULT, IvfAdcOptions.DEFAULT)) {
      try (VectorIndex index =
          new VectorIndex(options, EUCLIDEAN).addSegment(gaussians(random(), 10_000, 8))) {
        double recall = 0;
        double scored = 0;
        for (float[] vector : gaussians(random(), 100, 8)) {
          SubsetKnnQuery query = SubsetKnnQuery.builder(VectorIndex.FIELD, vector, 10).build();
          recall += index.recall(vector, 10, null, index.hits(query, 10)) / 100;
          scored += query.stages(index.searcher()).getFirst().scored() / 100.0;
        }
        assertTrue(options + ": " + recall, recall >= 0.94);
        // Each query takes what it needs, so only the mean is bounded.
        assertTrue(options + ": " + scored, scored < 2500);
      }
    }
  }

  private static PqStage stage(VectorIndex index) throws IOException {
    return (PqStage) index.stage();
  }
}
