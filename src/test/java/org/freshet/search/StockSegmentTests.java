package org.freshet.search;

import static org.apache.lucene.index.VectorSimilarityFunction.EUCLIDEAN;
import static org.freshet.codec.VectorIndex.FIELD;
import static org.freshet.quantize.Generated.gaussian;
import static org.freshet.quantize.Generated.gaussians;

import java.io.IOException;
import java.util.Set;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.IntPredicate;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.apache.lucene.codecs.KnnVectorsFormat;
import org.apache.lucene.codecs.lucene104.Lucene104Codec;
import org.apache.lucene.codecs.lucene99.Lucene99HnswVectorsFormat;
import org.apache.lucene.index.LeafReaderContext;
import org.apache.lucene.index.NoMergePolicy;
import org.apache.lucene.search.BooleanClause.Occur;
import org.apache.lucene.search.BooleanQuery;
import org.apache.lucene.search.Query;
import org.apache.lucene.tests.util.LuceneTestCase;
import org.apache.lucene.util.IOUtils;
import org.apache.lucene.util.VectorUtil;
import org.freshet.codec.FreshetVectorsFormat;
import org.freshet.codec.StageHandshake;
import org.freshet.codec.Strategy;
import org.freshet.codec.VectorIndex;
import org.freshet.quantize.DenseVector;
import org.freshet.stage.Plan;
import org.junit.AfterClass;
import org.junit.BeforeClass;

/** A segment in a stock format, between two of Freshet's. */
@LuceneTestCase.SuppressFileSystems("*")
public class StockSegmentTests extends LuceneTestCase {
  private static final int DIMS = 8;
  private static final int SEGMENT = 3000;
  private static final int STOCK = 1;
  private static final IntPredicate BROAD = id -> id % 10 != 3;
  private static final IntPredicate NARROW = id -> id % 50 == 3;

  private static VectorIndex index;

  @BeforeClass
  public static void build() throws IOException {
    AtomicReference<KnnVectorsFormat> format = new AtomicReference<>();
    Lucene104Codec oneFormatAfterAnother =
        new Lucene104Codec() {
          @Override
          public KnnVectorsFormat getKnnVectorsFormatForField(String field) {
            return format.get();
          }
        };
    index =
        new VectorIndex(
            new FreshetVectorsFormat(),
            EUCLIDEAN,
            config ->
                config.setCodec(oneFormatAfterAnother).setMergePolicy(NoMergePolicy.INSTANCE));
    for (int segment = 0; segment < 3; segment++) {
      format.set(segment == STOCK ? new Lucene99HnswVectorsFormat() : new FreshetVectorsFormat());
      index.addSegment(gaussians(random(), SEGMENT, DIMS));
    }
    index.delete(id -> id % 23 == 0);
    for (LeafReaderContext segment : index.searcher().getLeafContexts()) {
      assertEquals(
          segment.ord == STOCK,
          StageHandshake.stageOf(segment.reader(), FIELD, DenseVector.of(new float[DIMS])) == null);
    }
  }

  @AfterClass
  public static void close() throws IOException {
    IOUtils.close(index);
    index = null;
  }

  public void testItsGraphIsSearchedWithoutAFilter() throws IOException {
    assertNearest(null, Strategy.AUTO, Plan.INDEX);
  }

  public void testItsGraphIsSearchedUnderABroadFilter() throws IOException {
    assertNearest(BROAD, Strategy.AUTO, Plan.INDEX);
  }

  public void testItIsScannedUnderANarrowFilterOrOnRequest() throws IOException {
    assertNearest(NARROW, Strategy.AUTO, Plan.SCAN);
    assertNearest(null, Strategy.SCAN, Plan.SCAN);
  }

  public void testItAloneCanSupplyAllHits() throws IOException {
    assertNearest(id -> id / SEGMENT == STOCK, Strategy.AUTO, Plan.INDEX);
  }

  /** A third of the true nearest lie in it, so the recall is out of reach without them. */
  private static void assertNearest(IntPredicate ids, Strategy strategy, Plan plan)
      throws IOException {
    Query filter = ids == null ? null : index.filter(ids);
    double recall = 0;
    int givenUp = 0;
    for (float[] vector : gaussians(random(), 50, DIMS)) {
      SubsetKnnQuery query =
          SubsetKnnQuery.builder(FIELD, vector, 10).filter(filter).strategy(strategy).build();
      recall += index.recall(vector, 10, ids, index.hits(query, 100)) / 50;
      StageReport stock = query.stages(index.searcher()).get(STOCK);
      if (plan == Plan.INDEX && stock.plan() == Plan.INDEX_THEN_SCAN) {
        // Its second search found more than its first, and a third would cost more than a scan.
        givenUp++;
        continue;
      }
      assertEquals(plan, stock.plan());
      assertTrue(stock.toString(), stock.scored() >= 10 && stock.scored() <= stock.subset());
    }
    assertTrue("given up " + givenUp, givenUp <= 10);
    assertTrue("recall " + recall, recall >= 0.92);
  }

  public void testARangeMissesNothingInIt() throws IOException {
    for (IntPredicate ids : new IntPredicate[] {null, BROAD, NARROW}) {
      float[] vector = gaussian(random(), DIMS);
      int[] nearestFirst =
          IntStream.range(0, 3 * SEGMENT)
              .filter(id -> index.vector(id) != null && (ids == null || ids.test(id)))
              .boxed()
              .sorted((a, b) -> Double.compare(distance(vector, a), distance(vector, b)))
              .mapToInt(id -> id)
              .toArray();
      // The edge lies in a gap that no rounding can cross.
      int count = 60;
      while (distance(vector, nearestFirst[count]) - distance(vector, nearestFirst[count - 1])
          < 1e-3) {
        count++;
      }
      Radius radius =
          new Radius(Metric.L2_NORM, (float) (distance(vector, nearestFirst[count]) - 5e-4));
      Set<Integer> all =
          IntStream.of(nearestFirst).limit(count).boxed().collect(Collectors.toSet());
      assertFalse(inStock(all).isEmpty());

      assertEquals(all, within(vector, radius, true, ids));
      Set<Integer> found = within(vector, radius, false, ids);
      assertEquals(inStock(all), inStock(found));
      assertTrue(all.containsAll(found));
    }
  }

  private static double distance(float[] vector, int id) {
    return Math.sqrt(VectorUtil.squareDistance(vector, index.vector(id)));
  }

  private static Set<Integer> inStock(Set<Integer> ids) {
    return ids.stream().filter(id -> id / SEGMENT == STOCK).collect(Collectors.toSet());
  }

  private static Set<Integer> within(float[] vector, Radius radius, boolean exact, IntPredicate ids)
      throws IOException {
    BooleanQuery.Builder query =
        new BooleanQuery.Builder()
            .add(new VectorRangeQuery(Target.dense(FIELD, vector), radius, exact), Occur.MUST);
    if (ids != null) {
      query.add(index.filter(ids), Occur.FILTER);
    }
    return index.hits(query.build(), 1000).stream()
        .map(VectorIndex.Hit::id)
        .collect(Collectors.toSet());
  }
}
