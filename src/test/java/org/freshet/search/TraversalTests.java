package org.freshet.search;

import static org.apache.lucene.index.VectorSimilarityFunction.EUCLIDEAN;
import static org.freshet.quantize.Generated.gaussians;

import java.io.IOException;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.IntPredicate;
import org.apache.lucene.tests.util.LuceneTestCase;
import org.freshet.codec.LvqGraphOptions;
import org.freshet.codec.LvqOptions;
import org.freshet.codec.Strategy;
import org.freshet.codec.Traversal;
import org.freshet.codec.VectorIndex;
import org.freshet.graph.Neighborhood;

/** Every traversal, on the graph of every neighbourhood. */
public class TraversalTests extends LuceneTestCase {
  private static final int DIMS = 12;

  public void testEachFindsTheNearestAlsoAfterAMergeAndUnderAFilter() throws IOException {
    List<float[]> queries = gaussians(random(), 30, DIMS);
    for (Neighborhood neighborhood : Neighborhood.values()) {
      LvqGraphOptions options = new LvqGraphOptions(LvqOptions.DEFAULT, 48, 64, 1.2f, neighborhood);
      try (VectorIndex index =
          new VectorIndex(options, EUCLIDEAN).addSegment(gaussians(random(), 3000, DIMS))) {
        index.delete(id -> id % 10 == 0);
        index.addSegment(gaussians(random(), 300, DIMS)).writer().forceMerge(1);
        Set<Long> work = new HashSet<>();
        for (Traversal traversal :
            List.of(Traversal.DEFAULT, new Traversal.Beam(16), new Traversal.HillClimb(8))) {
          for (IntPredicate ids : Arrays.<IntPredicate>asList(null, id -> id % 50 == 1)) {
            double recall = 0;
            long scored = 0;
            for (float[] vector : queries) {
              SubsetKnnQuery query =
                  SubsetKnnQuery.builder(VectorIndex.FIELD, vector, 10)
                      .filter(ids == null ? null : index.filter(ids))
                      .effort(new Effort.Candidates(50))
                      .strategy(Strategy.INDEX)
                      .traversal(traversal)
                      .build();
              recall += index.recall(vector, 10, ids, index.hits(query, 10)) / queries.size();
              scored += query.stages(index.searcher()).getFirst().scored();
            }
            assertTrue(neighborhood + ", " + traversal + ": " + recall, recall >= 0.9);
            assertTrue(ids != null || (scored < 1500 * queries.size() && work.add(scored)));
          }
        }
      }
    }
  }

  public void testABeamForOneCandidateIsMoreThanAGreedyDescent() throws IOException {
    LvqGraphOptions options =
        new LvqGraphOptions(LvqOptions.DEFAULT, 48, 64, 1.2f, Neighborhood.LOG);
    try (VectorIndex index =
        new VectorIndex(options, EUCLIDEAN).addSegment(gaussians(random(), 3000, DIMS))) {
      double recall = 0;
      for (float[] vector : gaussians(random(), 300, DIMS)) {
        SubsetKnnQuery query =
            SubsetKnnQuery.builder(VectorIndex.FIELD, vector, 1)
                .effort(new Effort.Candidates(1))
                .strategy(Strategy.INDEX)
                .traversal(new Traversal.Beam(16))
                .build();
        recall += index.recall(vector, 1, null, index.hits(query, 1)) / 300;
      }
      assertTrue("a recall of " + recall, recall >= 0.9);
    }
  }
}
