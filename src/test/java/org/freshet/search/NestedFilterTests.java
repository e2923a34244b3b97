package org.freshet.search;

import static org.apache.lucene.index.VectorSimilarityFunction.EUCLIDEAN;
import static org.freshet.codec.VectorIndex.FIELD;
import static org.freshet.quantize.Generated.gaussian;
import static org.freshet.quantize.Generated.gaussians;
import static org.freshet.quantize.Generated.near;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import org.apache.lucene.document.Document;
import org.apache.lucene.document.Field;
import org.apache.lucene.document.SortedNumericDocValuesField;
import org.apache.lucene.document.StringField;
import org.apache.lucene.index.Term;
import org.apache.lucene.search.Query;
import org.apache.lucene.search.TermQuery;
import org.apache.lucene.search.join.BitSetProducer;
import org.apache.lucene.search.join.QueryBitSetProducer;
import org.apache.lucene.search.join.ToChildBlockJoinQuery;
import org.apache.lucene.tests.util.LuceneTestCase;
import org.apache.lucene.util.IOUtils;
import org.freshet.codec.LvqGraphOptions;
import org.freshet.codec.LvqListsOptions;
import org.freshet.codec.VectorIndex;
import org.freshet.stage.Plan;
import org.junit.AfterClass;
import org.junit.BeforeClass;

/** Nested vectors under filters on their parents and on themselves. */
@LuceneTestCase.SuppressFileSystems("*")
public class NestedFilterTests extends LuceneTestCase {
  private static final int DIMS = 16;
  private static final int PARENTS = 1000;
  private static final int CHILDREN = 20;

  /** The ids of a parent's children, and then its own. */
  private static final int BLOCK = CHILDREN + 1;

  private static final String SLOT = "slot";
  private static final IntPredicate KEPT = parent -> parent % 10 != 0;

  private static boolean hasGraph;
  private static VectorIndex index;

  private final BitSetProducer parents =
      new QueryBitSetProducer(new TermQuery(new Term("parent", "yes")));

  @BeforeClass
  public static void build() throws IOException {
    hasGraph = random().nextBoolean();
    index =
        SubsetKnnQueryTests.staged(
            EUCLIDEAN, () -> hasGraph ? LvqGraphOptions.DEFAULT : LvqListsOptions.DEFAULT);
    for (int parent = 0; parent < PARENTS; parent++) {
      float[] centre = gaussian(random(), DIMS);
      List<Document> block = new ArrayList<>();
      for (int child = 0; child < CHILDREN; child++) {
        block.add(index.document(near(random(), centre, 1)));
        block.getLast().add(new SortedNumericDocValuesField(SLOT, child));
      }
      block.add(index.document(null));
      block.getLast().add(new StringField("parent", "yes", Field.Store.NO));
      block.getLast().add(new StringField("kept", "" + KEPT.test(parent), Field.Store.NO));
      index.writer().addDocuments(block);
    }
  }

  @AfterClass
  public static void close() throws IOException {
    IOUtils.close(index);
    index = null;
  }

  /** Such a filter's own estimate is its number of parents, which would make a scan look cheap. */
  public void testAFilterThatKeepsMostParentsCostsAboutWhatNoneDoes() throws IOException {
    Query filter = new ToChildBlockJoinQuery(new TermQuery(new Term("kept", "true")), parents);
    for (Effort effort : List.of(Effort.DEFAULT, new Effort.Candidates(50))) {
      long with = 0;
      long without = 0;
      long found = 0;
      for (float[] vector : gaussians(random(), 40, DIMS)) {
        SubsetKnnQuery.Builder query = query(vector).effort(effort);
        without += scored(query.build());
        with += scored(query.filter(filter).build());
        Plan plan = query.build().stages(index.searcher()).getFirst().plan();
        assertTrue(plan.toString(), plan == Plan.INDEX || plan == Plan.INDEX_THEN_FILTER);
        List<Integer> hits =
            index.hits(query.build(), 100).stream().map(hit -> hit.id() / BLOCK).toList();
        assertEquals(10, hits.size());
        assertEquals(10, hits.stream().filter(KEPT::test).distinct().count());
        found += nearestKeptParents(vector).stream().filter(hits::contains).count();
      }
      assertTrue(with + " against " + without, with < 1.5 * without);
      // Lists count their sign codes, of which they scan many in so few dimensions.
      assertTrue(
          with + " in 40 searches at " + effort, !hasGraph || with < 40 * PARENTS * CHILDREN / 8);
      assertTrue(found + " of 400", found >= 0.9 * 400);
    }
  }

  public void testADeferredFilterStillDecidesWhichChildIsBest() throws IOException {
    Query filter = SortedNumericDocValuesField.newSlowRangeQuery(SLOT, 2, CHILDREN);
    int deferred = 0;
    for (float[] vector : gaussians(random(), 40, DIMS)) {
      SubsetKnnQuery query = query(vector).filter(filter).build();
      Plan plan = query.stages(index.searcher()).getFirst().plan();
      deferred += plan == Plan.INDEX_THEN_FILTER ? 1 : 0;
      for (VectorIndex.Hit hit : index.hits(query, 100)) {
        assertTrue(hit.id() % BLOCK >= 2);
        assertEquals(bestScore(vector, hit.id() / BLOCK, 2), hit.score(), hit.score() * 1e-5);
      }
    }
    assertTrue("deferred in " + deferred, deferred > 0);
  }

  private SubsetKnnQuery.Builder query(float[] vector) {
    return SubsetKnnQuery.builder(FIELD, vector, 10).parents(parents);
  }

  private static long scored(SubsetKnnQuery query) throws IOException {
    return query.stages(index.searcher()).stream().mapToLong(StageReport::scored).sum();
  }

  private static List<Integer> nearestKeptParents(float[] vector) {
    double[] scores =
        IntStream.range(0, PARENTS).mapToDouble(p -> bestScore(vector, p, 0)).toArray();
    return IntStream.range(0, PARENTS)
        .filter(KEPT)
        .boxed()
        .sorted(Comparator.comparingDouble(parent -> -scores[parent]))
        .limit(10)
        .toList();
  }

  private static double bestScore(float[] vector, int parent, int firstSlot) {
    return IntStream.range(firstSlot, CHILDREN)
        .mapToDouble(slot -> index.exactScore(vector, parent * BLOCK + slot))
        .max()
        .orElseThrow();
  }
}
