package org.freshet.codec;

import static org.freshet.codec.VectorIndex.FIELD;

import java.io.IOException;
import java.util.List;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.function.IntPredicate;
import org.apache.lucene.index.LeafReader;
import org.apache.lucene.index.VectorSimilarityFunction;
import org.apache.lucene.search.AcceptDocs;
import org.apache.lucene.search.TopDocs;
import org.apache.lucene.search.TotalHits;
import org.apache.lucene.tests.util.LuceneTestCase;
import org.freshet.codec.VectorIndex.Hit;
import org.freshet.quantize.Generated;

/** What holds under any options, in segments large enough to have an index. */
public class RandomIndexTests extends LuceneTestCase {
  public void testAnyOptionsFillKWithMatchingDocumentsAndCloseScores() throws IOException {
    for (VectorSimilarityFunction similarity : VectorSimilarityFunction.values()) {
      StageOptions options = RandomOptions.next(random());
      int dims = random().nextInt(2, 200);
      try (ExecutorService executor = Executors.newFixedThreadPool(2);
          VectorIndex index =
              new VectorIndex(
                  new FreshetVectorsFormat(options, 3, executor), similarity, _ -> {})) {
        for (int segment = 0; segment < 3; segment++) {
          index.addSegment(unitVectors(random().nextInt(1, 2000), dims));
        }
        index.delete(id -> id % 9 == 1);
        assertSearches(index, dims, options);
        index.writer().forceMerge(1);
        assertSearches(index, dims, options);
      }
    }
  }

  private static void assertSearches(VectorIndex index, int dims, StageOptions options)
      throws IOException {
    for (float[] query : unitVectors(20, dims)) {
      int k = random().nextInt(1, random().nextBoolean() ? 20 : 600);
      int modulus = random().nextInt(2, 50);
      IntPredicate ids = random().nextBoolean() ? null : id -> id % modulus != 0 ^ modulus > 25;
      List<Hit> hits = index.search(query, k, k, ids);
      index.recall(query, k, ids, hits);
      for (Hit hit : hits) {
        // The coarsest options keep eight bits a dimension.
        assertEquals(options.toString(), index.exactScore(query, hit.id()), hit.score(), 0.01);
      }
    }
  }

  public void testAGraphMeasuresFewVectorsAndAFlatIndexAll() throws IOException {
    List<float[]> vectors = unitVectors(10_000, 8);
    try (VectorIndex graph = cosine(LvqGraphOptions.DEFAULT).addSegment(vectors);
        VectorIndex flat = cosine(LvqFlatOptions.DEFAULT).addSegment(vectors)) {
      assertTrue(search(graph, Integer.MAX_VALUE).totalHits.value() < 1000);
      assertEquals(10_000, search(flat, Integer.MAX_VALUE).totalHits.value());

      TopDocs limited = search(graph, 40);
      assertEquals(TotalHits.Relation.GREATER_THAN_OR_EQUAL_TO, limited.totalHits.relation());
      assertTrue(limited.totalHits.value() < 200);
    }
  }

  public void testQueriesThatCannotBeScoredAreRefusedByName() throws IOException {
    try (VectorIndex index = cosine(LvqGraphOptions.DEFAULT).addSegment(unitVectors(5, 2))) {
      assertEquals(
          "the query vector has 3 dimensions, but field [vector] has 2",
          expectThrows(IllegalArgumentException.class, () -> index.search(new float[3], 1, 1, null))
              .getMessage());
      for (IntPredicate ids : new IntPredicate[] {null, id -> id == 0}) {
        assertEquals(
            "the squared norm of the query vector for field [vector] overflows",
            expectThrows(
                    IllegalArgumentException.class,
                    () -> index.search(new float[] {1e30f, 0}, 1, 1, ids))
                .getMessage());
      }
    }
  }

  private static TopDocs search(VectorIndex index, int visitLimit) throws IOException {
    LeafReader leaf = getOnlyLeafReader(index.searcher().getIndexReader());
    AcceptDocs all = AcceptDocs.fromLiveDocs(null, leaf.maxDoc());
    return leaf.searchNearestVectors(FIELD, unitVectors(1, 8).getFirst(), 10, all, visitLimit);
  }

  private static VectorIndex cosine(StageOptions options) throws IOException {
    return new VectorIndex(options, VectorSimilarityFunction.COSINE);
  }

  private static List<float[]> unitVectors(int count, int dims) {
    return Generated.gaussians(random(), count, dims).stream().map(Generated::unit).toList();
  }
}
