package org.freshet.elasticsearch.engine;

import static org.apache.lucene.index.VectorSimilarityFunction.EUCLIDEAN;
import static org.freshet.codec.VectorIndex.FIELD;
import static org.freshet.quantize.Generated.gaussians;

import java.io.IOException;
import org.apache.lucene.index.LeafReader;
import org.apache.lucene.search.KnnCollector;
import org.apache.lucene.search.Query;
import org.apache.lucene.search.TopKnnCollector;
import org.elasticsearch.index.codec.vectors.diskbbq.es94.ES940DiskBBQVectorsFormat;
import org.elasticsearch.search.vectors.ESAcceptDocs;
import org.elasticsearch.test.ESTestCase;
import org.freshet.codec.AutoOptions;
import org.freshet.codec.VectorIndex;
import org.freshet.search.SubsetKnnQuery;

/** Where Freshet and {@code bbq_disk} meet. A node writes that format only under a licence. */
public class OtherFormatsTests extends ESTestCase {
  private static final int DIMS = 64;

  public void testASearchForARecallReachesItInThatFormat() throws IOException {
    try (VectorIndex index =
        new VectorIndex(new ES940DiskBBQVectorsFormat(64, 16), EUCLIDEAN, _ -> {})) {
      index.addSegment(gaussians(random(), 4000, DIMS));
      double recall = 0;
      for (float[] vector : gaussians(random(), 40, DIMS)) {
        Query query = SubsetKnnQuery.builder(FIELD, vector, 10).build();
        recall += index.recall(vector, 10, null, index.hits(query, 10)) / 40;
      }
      assertTrue("recall " + recall, recall >= 0.94);
    }
  }

  public void testItsQueryFindsTheVectorsOfAStage() throws IOException {
    try (VectorIndex index = new VectorIndex(AutoOptions.DEFAULT, EUCLIDEAN)) {
      index.addSegment(gaussians(random(), 200, DIMS));
      KnnCollector nearest = new TopKnnCollector(1, Integer.MAX_VALUE);
      LeafReader segment = index.searcher().getLeafContexts().getFirst().reader();
      segment.searchNearestVectors(
          FIELD, index.vector(7), nearest, new ESAcceptDocs.ESAcceptDocsAll());
      assertEquals(1, nearest.topDocs().scoreDocs[0].score, 0);
    }
  }
}
