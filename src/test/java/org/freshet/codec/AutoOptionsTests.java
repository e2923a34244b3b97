package org.freshet.codec;

import java.io.IOException;
import org.apache.lucene.index.CodecReader;
import org.apache.lucene.index.VectorSimilarityFunction;
import org.apache.lucene.tests.util.LuceneTestCase;
import org.freshet.quantize.Generated;
import org.freshet.stage.lists.ListStages;

/** Which index type {@code auto} gives a segment. */
public class AutoOptionsTests extends LuceneTestCase {
  public void testSegmentsOfAnySizeGetListsWithTheGivenCodes() {
    LvqOptions lvq = new LvqOptions(8, 4, 3, false);
    assertEquals(new LvqFlatOptions(lvq), new AutoOptions(lvq).forSize(1));
    assertEquals(new LvqListsOptions(lvq, 0), new AutoOptions(lvq).forSize(100_000_000));
  }

  public void testASegmentChangesItsTypeAsItGrows() throws IOException {
    try (VectorIndex index =
        new VectorIndex(new FreshetVectorsFormat(), VectorSimilarityFunction.EUCLIDEAN, _ -> {})) {
      assertEquals(
          "lvq_flat",
          typeOf(index.addSegment(Generated.gaussians(random(), ListStages.MIN_SIZE - 1, 2))));
      index.addSegment(Generated.gaussians(random(), 1, 2)).writer().forceMerge(1);
      assertEquals("lvq_lists", typeOf(index));
    }
  }

  private static String typeOf(VectorIndex index) throws IOException {
    CodecReader segment = (CodecReader) getOnlyLeafReader(index.searcher().getIndexReader());
    return StageInfo.of(segment, VectorIndex.FIELD).type();
  }
}
