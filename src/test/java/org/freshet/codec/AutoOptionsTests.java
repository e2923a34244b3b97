package org.freshet.codec;

import java.io.IOException;
import java.util.Collections;
import org.apache.lucene.index.CodecReader;
import org.apache.lucene.index.VectorSimilarityFunction;
import org.apache.lucene.tests.util.LuceneTestCase;
import org.freshet.quantize.Generated;
import org.freshet.stage.lists.ListStages;

/** Which index type {@code auto} gives a segment. */
public class AutoOptionsTests extends LuceneTestCase {
  public void testLargeSegmentsGetGraphsAndSoonerIfAMergeIsForced() {
    LvqOptions lvq = new LvqOptions(8, 4, 3, false);
    AutoOptions auto = new AutoOptions(lvq);
    LvqGraphOptions usual = LvqGraphOptions.DEFAULT;
    StageOptions graph =
        new LvqGraphOptions(lvq, usual.maxDegree(), usual.buildWindow(), usual.alpha());
    assertEquals(new LvqListsOptions(lvq, 0), auto.forSize(AutoOptions.MIN_GRAPH_SIZE - 1, false));
    assertEquals(graph, auto.forSize(AutoOptions.MIN_GRAPH_SIZE, false));
    assertEquals(
        new LvqListsOptions(lvq, 0), auto.forSize(AutoOptions.MIN_FORCED_GRAPH_SIZE - 1, true));
    assertEquals(graph, auto.forSize(AutoOptions.MIN_FORCED_GRAPH_SIZE, true));
  }

  public void testASegmentChangesItsTypeAsItGrows() throws IOException {
    try (VectorIndex index =
        new VectorIndex(new FreshetVectorsFormat(), VectorSimilarityFunction.EUCLIDEAN, _ -> {})) {
      assertEquals(
          "lvq_flat",
          typeOf(index.addSegment(Generated.gaussians(random(), ListStages.MIN_SIZE - 1, 2))));
      index.addSegment(Generated.gaussians(random(), 1, 2)).writer().forceMerge(1);
      assertEquals("lvq_lists", typeOf(index));
      // Copies, which cost a graph next to nothing.
      index
          .addSegment(Collections.nCopies(AutoOptions.MIN_FORCED_GRAPH_SIZE, new float[] {9, 9}))
          .writer()
          .forceMerge(1);
      assertEquals("lvq_graph", typeOf(index));
    }
  }

  private static String typeOf(VectorIndex index) throws IOException {
    CodecReader segment = (CodecReader) getOnlyLeafReader(index.searcher().getIndexReader());
    return StageInfo.of(segment, VectorIndex.FIELD).type();
  }
}
