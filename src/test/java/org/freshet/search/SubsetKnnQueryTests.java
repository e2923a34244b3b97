package org.freshet.search;

import static org.apache.lucene.index.VectorSimilarityFunction.COSINE;
import static org.apache.lucene.index.VectorSimilarityFunction.EUCLIDEAN;
import static org.freshet.codec.VectorIndex.FIELD;
import static org.freshet.quantize.Generated.gaussian;
import static org.freshet.quantize.Generated.gaussians;
import static org.freshet.quantize.Generated.near;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.IntPredicate;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.apache.lucene.codecs.Codec;
import org.apache.lucene.codecs.KnnVectorsFormat;
import org.apache.lucene.codecs.lucene104.Lucene104Codec;
import org.apache.lucene.document.Document;
import org.apache.lucene.document.Field;
import org.apache.lucene.document.LongField;
import org.apache.lucene.document.StringField;
import org.apache.lucene.index.IndexReader;
import org.apache.lucene.index.LeafReaderContext;
import org.apache.lucene.index.MultiReader;
import org.apache.lucene.index.NoMergePolicy;
import org.apache.lucene.index.Term;
import org.apache.lucene.index.VectorSimilarityFunction;
import org.apache.lucene.search.BooleanClause.Occur;
import org.apache.lucene.search.BooleanQuery;
import org.apache.lucene.search.BoostQuery;
import org.apache.lucene.search.IndexSearcher;
import org.apache.lucene.search.LRUQueryCache;
import org.apache.lucene.search.MatchAllDocsQuery;
import org.apache.lucene.search.Query;
import org.apache.lucene.search.QueryCachingPolicy;
import org.apache.lucene.search.TermQuery;
import org.apache.lucene.search.join.QueryBitSetProducer;
import org.apache.lucene.tests.search.CheckHits;
import org.apache.lucene.tests.search.QueryUtils;
import org.apache.lucene.tests.util.LuceneTestCase;
import org.freshet.codec.FreshetVectorsFormat;
import org.freshet.codec.LvqGraphOptions;
import org.freshet.codec.LvqListsOptions;
import org.freshet.codec.StageOptions;
import org.freshet.codec.Strategy;
import org.freshet.codec.VectorIndex;
import org.freshet.quantize.Generated;
import org.freshet.stage.Plan;

/** What the query returns. {@link PlanningTests} has how it gets there. */
@LuceneTestCase.SuppressFileSystems("*")
public class SubsetKnnQueryTests extends LuceneTestCase {
  static final QueryCachingPolicy ALWAYS_CACHE =
      new QueryCachingPolicy() {
        @Override
        public void onUse(Query query) {}

        @Override
        public boolean shouldCache(Query query) {
          return true;
        }
      };

  private static final String TIME = "time";

  /** An index whose segments stay as they are flushed, each with lists or a graph. */
  static VectorIndex staged(VectorSimilarityFunction similarity) throws IOException {
    return staged(
        similarity,
        () -> random().nextBoolean() ? LvqListsOptions.DEFAULT : LvqGraphOptions.DEFAULT);
  }

  /** The same with the options that are supplied for each segment. */
  static VectorIndex staged(VectorSimilarityFunction similarity, Supplier<StageOptions> options)
      throws IOException {
    Codec codec =
        new Lucene104Codec() {
          @Override
          public KnnVectorsFormat getKnnVectorsFormatForField(String field) {
            return new FreshetVectorsFormat(options.get());
          }
        };
    return new VectorIndex(
        new FreshetVectorsFormat(),
        similarity,
        c -> c.setMergePolicy(NoMergePolicy.INSTANCE).setCodec(codec));
  }

  /** Adds a segment in which each document's time is its id. */
  static void addStage(VectorIndex index, List<float[]> vectors) throws IOException {
    for (float[] vector : vectors) {
      Document document = index.document(vector);
      long id = document.getField(VectorIndex.ID).numericValue().longValue();
      document.add(new LongField(TIME, id, Field.Store.NO));
      index.writer().addDocument(document);
    }
    index.writer().flush();
  }

  static TimeWindow window(long from, long to) {
    return TimeWindow.of(TIME, from, to);
  }

  public void testAlwaysAsManyHitsAsMatchAndNoneOutside() throws IOException {
    VectorSimilarityFunction[] all = VectorSimilarityFunction.values();
    try (VectorIndex index = staged(all[random().nextInt(all.length)])) {
      int size = 0;
      for (int count : new int[] {9000, 1, random().nextInt(1, 3000), 1500}) {
        List<float[]> vectors = gaussians(random(), count, 8);
        boolean sparse = random().nextBoolean();
        vectors.replaceAll(v -> sparse && random().nextInt(4) == 0 ? null : Generated.unit(v));
        addStage(index, vectors);
        size += count;
      }
      int deleted = random().nextInt(2, 30);
      index.delete(id -> id % deleted == 1);
      for (int i = 0; i < 150; i++) {
        int k = random().nextInt(1, random().nextBoolean() ? 12 : 300);
        int modulus = 1 << random().nextInt(15);
        boolean broad = random().nextBoolean();
        IntPredicate filter = id -> (id % modulus == 0) != broad;
        int from = random().nextBoolean() ? 0 : random().nextInt(size);
        int to = random().nextBoolean() ? size : from + random().nextInt(1 << random().nextInt(14));
        float[] target = Generated.unit(gaussian(random(), 8));
        Query query =
            SubsetKnnQuery.builder(FIELD, target, k)
                .filter(index.filter(filter))
                .window(from == 0 && to == size ? null : window(from, to))
                .strategy(Strategy.values()[random().nextInt(3)])
                .effort(
                    random().nextBoolean()
                        ? new Effort.TargetRecall(random().nextFloat(0.5f, 1))
                        : new Effort.Candidates(random().nextInt(1, 400)))
                .build();
        index.recall(target, k, filter.and(id -> id >= from && id <= to), index.hits(query, 1000));
      }
    }
  }

  public void testTiesAtTheCutGoToTheNewestAcrossStages() throws IOException {
    float[] reposted = gaussian(random(), 24);
    try (VectorIndex index = staged(random().nextBoolean() ? COSINE : EUCLIDEAN)) {
      for (int stage = 0; stage < 3; stage++) {
        // The oldest stage is the largest, and so is searched first.
        List<float[]> vectors = gaussians(random(), 6000 >> stage, 24);
        for (int i = 0; i < 200; i++) {
          vectors.set(5 * i, reposted);
        }
        addStage(index, vectors);
      }
      for (float[] target : List.of(reposted, near(random(), reposted, 0.1f))) {
        Query query = SubsetKnnQuery.builder(FIELD, target, 3).window(window(0, 9500)).build();
        assertEquals(
            Set.of(9490, 9495, 9500),
            index.hits(query, 10).stream().map(VectorIndex.Hit::id).collect(Collectors.toSet()));
      }
    }
  }

  public void testTiesGoToTheNewestWhereStagesHoldNothingButCopies() throws IOException {
    float[] reposted = gaussian(random(), 16);
    try (VectorIndex index = staged(random().nextBoolean() ? COSINE : EUCLIDEAN)) {
      addStage(index, Collections.nCopies(2000, reposted));
      addStage(index, Collections.nCopies(40, reposted));
      for (float[] target : List.of(reposted, gaussian(random(), 16))) {
        for (int last : new int[] {37, 1999, 2037}) {
          Query query = SubsetKnnQuery.builder(FIELD, target, 3).window(window(0, last)).build();
          assertEquals(
              Set.of(last - 2, last - 1, last),
              index.hits(query, 10).stream().map(VectorIndex.Hit::id).collect(Collectors.toSet()));
        }
      }
    }
  }

  public void testNestedVectorsGiveKParentsByTheirBestChild() throws IOException {
    try (VectorIndex index = staged(EUCLIDEAN)) {
      for (int parent = 0; parent < 200; parent++) {
        float[] centre = gaussian(random(), 16);
        List<Document> block = new ArrayList<>();
        for (int child = 0; child < 50; child++) {
          block.add(index.document(near(random(), centre, 0.01f)));
        }
        block.add(index.document(null));
        block.getLast().add(new StringField("parent", "yes", Field.Store.NO));
        index.writer().addDocuments(block);
        if (parent == 150) {
          index.writer().flush();
        }
      }
      var parents = new QueryBitSetProducer(new TermQuery(new Term("parent", "yes")));
      for (float[] target : gaussians(random(), 10, 16)) {
        List<VectorIndex.Hit> hits =
            index.hits(SubsetKnnQuery.builder(FIELD, target, 20).parents(parents).build(), 100);
        assertEquals(20, hits.size());
        assertEquals(20, hits.stream().map(hit -> hit.id() / 51).distinct().count());
        for (VectorIndex.Hit hit : hits) {
          int first = hit.id() / 51 * 51;
          double best =
              IntStream.range(first, first + 50)
                  .mapToDouble(id -> index.exactScore(target, id))
                  .max()
                  .orElseThrow();
          assertEquals(best, hit.score(), best * 1e-3);
        }
      }
    }
  }

  public void testHitsAreTheSameWhateverTheSlicesThreadsAndCaches() throws IOException {
    try (VectorIndex index = staged(EUCLIDEAN);
        ExecutorService threads = Executors.newFixedThreadPool(2)) {
      for (int stage = 0; stage < 4; stage++) {
        addStage(index, gaussians(random(), 3000, 16));
      }
      int docsInASlice = random().nextInt(300, 9000);
      IndexSearcher other =
          new IndexSearcher(index.searcher().getIndexReader(), threads) {
            @Override
            protected LeafSlice[] slices(List<LeafReaderContext> leaves) {
              return slices(leaves, docsInASlice, 5, true);
            }
          };
      other.setQueryCache(new LRUQueryCache(100, 1 << 20, _ -> true, Float.POSITIVE_INFINITY));
      other.setQueryCachingPolicy(ALWAYS_CACHE);
      Query filter =
          new BooleanQuery.Builder()
              .add(MatchAllDocsQuery.INSTANCE, Occur.FILTER)
              .add(index.filter(id -> id % 7 == 0), Occur.MUST_NOT)
              .build();
      for (float[] vector : gaussians(random(), 30, 16)) {
        Query query =
            SubsetKnnQuery.builder(FIELD, vector, 10)
                .filter(filter)
                .effort(new Effort.TargetRecall(0.7f))
                .build();
        CheckHits.checkEqual(
            query, index.searcher().search(query, 20).scoreDocs, other.search(query, 20).scoreDocs);
      }
    }
  }

  public void testATimeoutStopsScansAndWalks() throws IOException {
    try (VectorIndex index = staged(EUCLIDEAN, () -> LvqGraphOptions.DEFAULT)) {
      addStage(index, gaussians(random(), 8000, 16));
      addStage(index, gaussians(random(), 100, 16));
      for (Strategy strategy : List.of(Strategy.SCAN, Strategy.INDEX)) {
        IndexSearcher searcher = index.searcher();
        AtomicInteger polls = new AtomicInteger();
        searcher.setTimeout(() -> polls.incrementAndGet() > 2);
        List<StageReport> stages =
            SubsetKnnQuery.builder(FIELD, gaussian(random(), 16), 1000)
                .strategy(strategy)
                .build()
                .stages(searcher);
        assertTrue(stages.toString(), stages.getFirst().scored() < 700);
        assertEquals(Plan.SKIP, stages.getLast().plan());
      }
    }
  }

  public void testASegmentWithOtherDimensionsIsRefused() throws IOException {
    try (VectorIndex fitting = staged(EUCLIDEAN).addSegment(gaussians(random(), 300, 8));
        VectorIndex wider = staged(EUCLIDEAN).addSegment(gaussians(random(), 300, 9));
        MultiReader both =
            new MultiReader(
                new IndexReader[] {
                  fitting.searcher().getIndexReader(), wider.searcher().getIndexReader()
                },
                false)) {
      Query query = SubsetKnnQuery.builder(FIELD, gaussian(random(), 8), 5).build();
      assertEquals(
          "the query vector has 8 dimensions, but field [vector] has 9",
          expectThrows(IllegalArgumentException.class, () -> new IndexSearcher(both).count(query))
              .getMessage());
    }
  }

  public void testItKeepsTheContractsOfAQuery() throws IOException {
    try (VectorIndex index = staged(COSINE)) {
      addStage(index, gaussians(random(), 40, 4));
      addStage(index, gaussians(random(), 30, 4));
      float[] target = gaussian(random(), 4);
      Query query = SubsetKnnQuery.builder(FIELD, target, 7).window(window(5, 60)).build();
      QueryUtils.checkEqual(
          query, SubsetKnnQuery.builder(FIELD, target.clone(), 7).window(window(5, 60)).build());
      QueryUtils.checkUnequal(query, SubsetKnnQuery.builder(FIELD, target, 7).build());
      IndexSearcher searcher = index.searcher();
      Query even = index.filter(id -> id % 2 == 0);
      assertEquals(
          index.hits(query, 7).stream().filter(hit -> hit.id() % 2 == 0).toList(),
          index.hits(
              new BooleanQuery.Builder().add(query, Occur.MUST).add(even, Occur.FILTER).build(),
              7));
      CheckHits.checkExplanations(new BoostQuery(query, 3), FIELD, searcher, true);
      assertEquals(7, searcher.count(query));
      assertEquals(0, searcher.count(SubsetKnnQuery.builder("absent", target, 7).build()));
    }
  }
}
