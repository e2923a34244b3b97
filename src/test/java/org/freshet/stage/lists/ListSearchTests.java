package org.freshet.stage.lists;

import static org.apache.lucene.index.VectorSimilarityFunction.COSINE;
import static org.apache.lucene.index.VectorSimilarityFunction.EUCLIDEAN;
import static org.freshet.codec.VectorIndex.FIELD;
import static org.freshet.quantize.Generated.gaussian;
import static org.freshet.quantize.Generated.gaussians;
import static org.freshet.quantize.Generated.near;
import static org.freshet.quantize.Generated.scaled;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.IntPredicate;
import org.apache.lucene.index.NoMergePolicy;
import org.apache.lucene.index.VectorSimilarityFunction;
import org.apache.lucene.search.IndexSearcher;
import org.apache.lucene.search.Query;
import org.apache.lucene.tests.util.LuceneTestCase;
import org.apache.lucene.util.VectorUtil;
import org.freshet.codec.FreshetVectorsFormat;
import org.freshet.codec.LvqListsOptions;
import org.freshet.codec.LvqOptions;
import org.freshet.codec.Strategy;
import org.freshet.codec.VectorIndex;
import org.freshet.quantize.Floats;
import org.freshet.quantize.Generated;
import org.freshet.search.Effort;
import org.freshet.search.Metric;
import org.freshet.search.Radius;
import org.freshet.search.StageReport;
import org.freshet.search.SubsetKnnQuery;
import org.freshet.search.Target;
import org.freshet.search.VectorRangeQuery;
import org.freshet.stage.Plan;

/** The recall of sweeps over several segments, and how many codes they scan for it. */
@LuceneTestCase.SuppressFileSystems("*")
public class ListSearchTests extends LuceneTestCase {
  private static final int SIZE = 12_000;
  private static final int QUERIES = 100;

  /** Means over the queries. */
  record Outcome(double recall, double scored) {}

  static Outcome search(
      VectorIndex index, List<float[]> queries, int k, float target, IntPredicate ids)
      throws IOException {
    Query filter = ids == null ? null : index.filter(ids);
    double recall = 0;
    double scored = 0;
    for (float[] vector : queries) {
      SubsetKnnQuery query =
          SubsetKnnQuery.builder(FIELD, vector, k)
              .effort(new Effort.TargetRecall(target))
              .strategy(Strategy.INDEX)
              .filter(filter)
              .build();
      recall += index.recall(vector, k, ids, index.hits(query, k));
      scored += query.stages(index.searcher()).stream().mapToLong(StageReport::scored).sum();
    }
    return new Outcome(recall / queries.size(), scored / queries.size());
  }

  private static VectorIndex index(VectorSimilarityFunction similarity, List<float[]> vectors)
      throws IOException {
    VectorIndex index =
        new VectorIndex(
            new FreshetVectorsFormat(LvqListsOptions.DEFAULT),
            similarity,
            config -> config.setMergePolicy(NoMergePolicy.INSTANCE));
    for (int quarter = 0; quarter < 4; quarter++) {
      index.addSegment(
          vectors.subList(quarter * vectors.size() / 4, (quarter + 1) * vectors.size() / 4));
    }
    return index;
  }

  private static Outcome assertMeetsTheTarget(
      VectorIndex index, List<float[]> queries, IntPredicate ids) throws IOException {
    Outcome outcome = search(index, queries, 10, 0.95f, ids);
    assertTrue(
        outcome + " in " + queries.getFirst().length + " dimensions", outcome.recall() >= 0.94);
    return outcome;
  }

  public void testCopiesInEverySegmentDoNotEndASweep() throws IOException {
    List<float[]> vectors = gaussians(random(), SIZE / 2, 16);
    List<float[]> copied = gaussians(random(), 2, 16);
    copied.forEach(vector -> vectors.addAll(Collections.nCopies(SIZE / 2, vector)));
    Collections.shuffle(vectors, random());
    try (VectorIndex index = index(EUCLIDEAN, vectors)) {
      // Their lists come early for queries that lean towards them.
      List<float[]> queries = gaussians(random(), QUERIES, 16);
      queries.forEach(query -> VectorUtil.add(query, scaled(copied.getFirst(), 0.6f)));
      double recall = search(index, queries, 10, 0.95f, null).recall;
      assertTrue("recall " + recall, recall >= 0.94);
    }
  }

  public void testHardQueriesAndHighTargetsGetMoreWork() throws IOException {
    Clumps clumps = Clumps.of(random(), 60, 64, 0.35f);
    List<float[]> between = clumps.draw(random(), QUERIES);
    between.forEach(
        query -> clumps.draw(random(), 2).forEach(other -> VectorUtil.add(query, other)));
    try (VectorIndex index = index(EUCLIDEAN, clumps.draw(random(), SIZE))) {
      Outcome easy = assertMeetsTheTarget(index, clumps.draw(random(), QUERIES), null);
      Outcome hard = assertMeetsTheTarget(index, between, null);
      Outcome high = search(index, between, 10, 0.995f, null);
      assertTrue(easy + " " + hard, easy.scored() < SIZE / 10 && easy.scored() < hard.scored());
      assertTrue(hard + " " + high, high.recall() >= 0.98 && high.scored() > hard.scored());
    }
  }

  public void testVectorsWithoutStructureUnderEverySimilarity() throws IOException {
    for (VectorSimilarityFunction similarity : VectorSimilarityFunction.values()) {
      List<float[]> vectors = gaussians(random(), SIZE / 3 + QUERIES, 100);
      vectors.replaceAll(
          v -> similarity == VectorSimilarityFunction.DOT_PRODUCT ? Generated.unit(v) : v);
      try (VectorIndex index = index(similarity, vectors.subList(QUERIES, vectors.size()))) {
        assertMeetsTheTarget(index, vectors.subList(0, QUERIES), null);
      }
    }
  }

  public void testALargeCommonOffsetCostsNeitherRecallNorWork() throws IOException {
    Clumps clumps = Clumps.of(random(), 60, 64, 0.35f);
    double[] scored = new double[2];
    for (int i = 0; i < 2; i++) {
      float[] offset = scaled(gaussian(random(), 64), 1000 * i);
      List<float[]> vectors = clumps.draw(random(), SIZE + QUERIES);
      vectors.forEach(vector -> VectorUtil.add(vector, offset));
      try (VectorIndex index = index(EUCLIDEAN, vectors.subList(QUERIES, vectors.size()))) {
        scored[i] = assertMeetsTheTarget(index, vectors.subList(0, QUERIES), null).scored();
      }
    }
    assertEquals(1, scored[1] / scored[0], 0.3);
  }

  public void testFewDimensions() throws IOException {
    for (int dims : new int[] {1, 2, 3, 8}) {
      try (VectorIndex index = index(EUCLIDEAN, gaussians(random(), SIZE / 2, dims))) {
        assertMeetsTheTarget(index, gaussians(random(), QUERIES, dims), null);
      }
    }
  }

  public void testASubsetFarFromTheQueryIsFound() throws IOException {
    Clumps clumps = Clumps.of(random(), 40, 32, 0.3f);
    float[] home = clumps.centres().getFirst();
    List<float[]> vectors = clumps.draw(random(), SIZE);
    float[] sorted = new float[SIZE];
    for (int id = 0; id < SIZE; id++) {
      sorted[id] = Floats.squareDistance(home, vectors.get(id));
    }
    float[] distances = sorted.clone();
    Arrays.sort(sorted);
    try (VectorIndex index = index(EUCLIDEAN, vectors)) {
      List<float[]> queries = new Clumps(List.of(home), 0.3f).draw(random(), 20);
      assertMeetsTheTarget(index, queries, id -> distances[id] > sorted[SIZE * 3 / 4]);
    }
  }

  public void testBlocksOutsideARangeOfOrdinalsAreNotScanned() throws IOException {
    List<float[]> vectors = gaussians(random(), SIZE, 32);
    List<float[]> queries = gaussians(random(), 100, 32);
    try (VectorIndex index =
        new VectorIndex(new LvqListsOptions(LvqOptions.DEFAULT, 4), EUCLIDEAN)
            .addSegment(vectors)) {
      Outcome range = assertMeetsTheTarget(index, queries, id -> id / (SIZE / 10) == 4);
      Outcome spread = assertMeetsTheTarget(index, queries, id -> id % 10 == 4);
      assertTrue(range + " and " + spread, range.scored() < spread.scored() / 2);
    }
  }

  public void testASweepGivesWayToScansOnlyIfTheSubsetLiesFarOff() throws IOException {
    List<float[]> vectors = Clumps.of(random(), 40, 128, 0.3f).draw(random(), SIZE);
    float[] query = near(random(), vectors.getFirst(), 0.1f);
    float[] distances = new float[SIZE];
    for (int id = 0; id < SIZE; id++) {
      distances[id] = Floats.squareDistance(query, vectors.get(id));
    }
    float[] sorted = distances.clone();
    Arrays.sort(sorted);
    IntPredicate far = id -> distances[id] > sorted[SIZE * 4 / 5];
    try (VectorIndex index = index(EUCLIDEAN, vectors)) {
      for (IntPredicate ids : List.of(far, id -> id % 5 == 0)) {
        SubsetKnnQuery search =
            SubsetKnnQuery.builder(FIELD, query, 10).filter(index.filter(ids)).build();
        assertEquals(1, index.recall(query, 10, ids, index.hits(search, 10)), ids == far ? 0 : 0.2);
        for (StageReport stage : search.stages(index.searcher())) {
          assertEquals(ids == far ? Plan.INDEX_THEN_SCAN : Plan.INDEX, stage.plan());
        }
      }
    }
  }

  public void testNearCopiesAreFoundByARangeAndLoneVectorsByThemselves() throws IOException {
    List<float[]> vectors = new ArrayList<>(Clumps.of(random(), 60, 64, 0.5f).draw(random(), SIZE));
    for (int id = 0; id < SIZE; id += 500) {
      vectors.set(id, gaussian(random(), 64));
    }
    try (VectorIndex index = index(COSINE, vectors)) {
      int found = 0;
      for (int id = 0; id < SIZE; id += 20) {
        assertEquals(
            id,
            index
                .hits(SubsetKnnQuery.builder(FIELD, vectors.get(id), 1).build(), 1)
                .getFirst()
                .id());
        Query range =
            new VectorRangeQuery(
                Target.dense(FIELD, near(random(), vectors.get(id), 0.1f)),
                new Radius(Metric.COSINE, 0.98f),
                false);
        found += index.searcher().count(range);
      }
      assertEquals(SIZE / 20, found, 3);
    }
  }

  public void testATimeoutEndsASweepAfterItsRound() throws IOException {
    try (VectorIndex index = index(EUCLIDEAN, gaussians(random(), SIZE, 64))) {
      IndexSearcher searcher = index.searcher();
      AtomicInteger polls = new AtomicInteger();
      searcher.setTimeout(() -> polls.incrementAndGet() > 3);
      List<StageReport> stages =
          SubsetKnnQuery.builder(FIELD, gaussian(random(), 64), 10).build().stages(searcher);
      assertTrue(
          stages.toString(), stages.stream().mapToLong(StageReport::scored).sum() < SIZE / 4);
    }
  }
}
