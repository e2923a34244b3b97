package org.freshet.elasticsearch.engine;

import java.io.IOException;
import java.util.List;
import org.apache.lucene.codecs.KnnVectorsFormat;
import org.apache.lucene.index.VectorSimilarityFunction;
import org.apache.lucene.search.Query;
import org.elasticsearch.index.codec.vectors.diskbbq.es94.ES940DiskBBQVectorsFormat;
import org.elasticsearch.index.mapper.vectors.DenseVectorFieldMapper;
import org.elasticsearch.test.ESTestCase;
import org.freshet.codec.VectorIndex;
import org.freshet.quantize.Generated;
import org.freshet.search.Effort;
import org.freshet.search.SubsetKnnQuery;

/** Freshet's queries on a segment whose own reader expects a query that has been transformed. */
public class DiskBbqSegmentTests extends ESTestCase {
  private static final int DIMS = 64;

  public void testAPreconditionedSegmentGivesTheRightHits() throws IOException {
    KnnVectorsFormat format =
        new ES940DiskBBQVectorsFormat(
            ES940DiskBBQVectorsFormat.QuantEncoding.ONE_BIT_4BIT_QUERY,
            64,
            ES940DiskBBQVectorsFormat.DEFAULT_CENTROIDS_PER_PARENT_CLUSTER,
            DenseVectorFieldMapper.ElementType.FLOAT,
            false,
            null,
            1,
            true,
            ES940DiskBBQVectorsFormat.DEFAULT_PRECONDITIONING_BLOCK_DIMENSION);
    try (VectorIndex index = new VectorIndex(format, VectorSimilarityFunction.EUCLIDEAN, _ -> {})) {
      index.addSegment(Generated.gaussians(random(), 3000, DIMS));
      for (float[] vector : Generated.gaussians(random(), 10, DIMS)) {
        for (Effort effort : List.of(Effort.DEFAULT, new Effort.Candidates(50))) {
          Query query =
              SubsetKnnQuery.builder(VectorIndex.FIELD, vector, 10).effort(effort).build();
          assertEquals(1, index.recall(vector, 10, null, index.hits(query, 10)), 0);
        }
      }
    }
  }
}
