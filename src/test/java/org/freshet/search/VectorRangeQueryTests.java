package org.freshet.search;

import static org.freshet.codec.VectorIndex.FIELD;
import static org.freshet.quantize.Generated.gaussian;
import static org.freshet.quantize.Generated.gaussians;
import static org.freshet.quantize.Generated.near;
import static org.freshet.quantize.Generated.scaled;
import static org.freshet.quantize.Generated.unit;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import org.apache.lucene.codecs.lucene99.Lucene99HnswVectorsFormat;
import org.apache.lucene.index.LeafReaderContext;
import org.apache.lucene.index.VectorSimilarityFunction;
import org.apache.lucene.search.BooleanClause.Occur;
import org.apache.lucene.search.BooleanQuery;
import org.apache.lucene.search.IndexSearcher;
import org.apache.lucene.search.Query;
import org.apache.lucene.search.ScoreMode;
import org.apache.lucene.search.Weight;
import org.apache.lucene.tests.util.LuceneTestCase;
import org.apache.lucene.util.VectorUtil;
import org.freshet.codec.LvqGraphOptions;
import org.freshet.codec.PqInvertedOptions;
import org.freshet.codec.RandomOptions;
import org.freshet.codec.StageOptions;
import org.freshet.codec.VectorIndex;

/** Range searches of dense vectors, against brute force. */
@LuceneTestCase.SuppressFileSystems("*")
public class VectorRangeQueryTests extends LuceneTestCase {
  private static final Map<Metric, VectorSimilarityFunction> FUNCTIONS =
      new EnumMap<>(
          Map.of(
              Metric.L2_NORM, VectorSimilarityFunction.EUCLIDEAN,
              Metric.COSINE, VectorSimilarityFunction.COSINE,
              Metric.DOT_PRODUCT, VectorSimilarityFunction.DOT_PRODUCT,
              Metric.MAX_INNER_PRODUCT, VectorSimilarityFunction.MAXIMUM_INNER_PRODUCT));

  public void testExactMissesNothingAndNoSearchMatchesOutsideTheRadius() throws IOException {
    for (int round = 0; round < 3; round++) {
      for (Metric metric : FUNCTIONS.keySet()) {
        StageOptions options = RandomOptions.next(random());
        List<float[]> vectors =
            awkward(metric, random().nextInt(1100, 2000), random().nextInt(2, 200));
        try (VectorIndex index =
            new VectorIndex(options, FUNCTIONS.get(metric)).addSegment(vectors)) {
          Map<Integer, float[]> stored = index.storedVectors();
          index.delete(id -> id % 17 == 0);
          stored.keySet().removeIf(id -> id % 17 == 0);
          for (int i = 0; i < 30; i++) {
            float[] query = stored.get(1 + 17 * random().nextInt(60));
            Radius radius =
                aroundNearest(metric, query, stored.values(), 1 << random().nextInt(10));
            Set<Integer> expected = within(radius, query, stored);
            assertEquals(options + " " + radius, expected, ids(index, query, radius, true));
            assertTrue(expected.containsAll(ids(index, query, radius, false)));
          }
        }
      }
    }
  }

  /** Clusters away from the origin, with copies, lengths that differ and an outlier. */
  private static List<float[]> awkward(Metric metric, int size, int dims) {
    List<float[]> centres = gaussians(random(), 12, dims);
    float[] offset = scaled(gaussian(random(), dims), random().nextBoolean() ? 0 : 30);
    float scale = (float) Math.pow(10, random().nextInt(-3, 4));
    List<float[]> vectors = new ArrayList<>();
    while (vectors.size() < size) {
      float[] vector = near(random(), centres.get(vectors.size() % 12), 0.3f);
      VectorUtil.add(vector, offset);
      vector = scaled(vector, vectors.size() == 18 ? 1e4f * scale : scale);
      vectors.addAll(
          Collections.nCopies(
              random().nextInt(20) == 0 ? 3 : 1,
              switch (metric) {
                case DOT_PRODUCT -> unit(vector);
                case L2_NORM -> vector;
                default -> scaled(vector, random().nextFloat(0.2f, 5));
              }));
    }
    return vectors;
  }

  public void testRecallFromAFewMatchesToAThirdOfTheIndex() throws IOException {
    for (StageOptions options : List.of(LvqGraphOptions.DEFAULT, PqInvertedOptions.DEFAULT)) {
      List<float[]> vectors = gaussians(random(), 20_000, 24);
      try (VectorIndex index =
          new VectorIndex(options, VectorSimilarityFunction.EUCLIDEAN).addSegment(vectors)) {
        Map<Integer, float[]> stored = index.storedVectors();
        for (int matches : new int[] {3, 20, 200, 6000}) {
          int found = 0;
          int queries = Math.clamp(1500 / matches, 3, 100);
          for (float[] query : gaussians(random(), queries, 24)) {
            found +=
                ids(
                        index,
                        query,
                        aroundNearest(Metric.L2_NORM, query, stored.values(), matches),
                        false)
                    .size();
          }
          assertTrue(
              options + " found " + found + " of " + queries + " times " + matches,
              found >= 0.99 * queries * matches);
        }
      }
    }
  }

  public void testCopiesAreWithinTheNarrowestRadius() throws IOException {
    for (Radius radius : List.of(new Radius(Metric.COSINE, 1), new Radius(Metric.L2_NORM, 0))) {
      List<float[]> vectors = gaussians(random(), 3000, 50);
      vectors.addAll(List.copyOf(vectors.subList(0, 50)));
      try (VectorIndex index =
          new VectorIndex(LvqGraphOptions.DEFAULT, FUNCTIONS.get(radius.metric()))
              .addSegment(vectors)) {
        for (int id = 0; id < 50; id++) {
          assertEquals(
              Set.of(id, 3000 + id), ids(index, vectors.get(id), radius, random().nextBoolean()));
        }
      }
    }
  }

  public void testBesideASelectiveClauseOnlyItsDocumentsAreChecked() throws IOException {
    List<float[]> vectors = gaussians(random(), 5000, 64);
    try (VectorIndex index =
        new VectorIndex(LvqGraphOptions.DEFAULT, VectorSimilarityFunction.EUCLIDEAN)
            .addSegment(vectors)) {
      Query range =
          new VectorRangeQuery(
              Target.dense(FIELD, vectors.get(7)), new Radius(Metric.L2_NORM, 1), false);
      IndexSearcher searcher = index.searcher();
      Weight weight = searcher.createWeight(range, ScoreMode.COMPLETE, 1);
      LeafReaderContext segment = searcher.getLeafContexts().getFirst();
      // Led by another clause, it nominates every document without having searched.
      assertEquals(
          5000, weight.scorerSupplier(segment).get(20).twoPhaseIterator().approximation().cost());
      assertEquals(
          1, weight.scorerSupplier(segment).get(5000).twoPhaseIterator().approximation().cost());

      for (int first : new int[] {0, 8}) {
        Query both =
            new BooleanQuery.Builder()
                .add(range, Occur.MUST)
                .add(index.filter(id -> id >= first && id < 20), Occur.FILTER)
                .build();
        assertEquals(
            first == 0 ? List.of(new VectorIndex.Hit(7, 1)) : List.of(), index.hits(both, 10));
      }
      assertTrue(searcher.explain(range, 7).isMatch());
      assertTrue(searcher.explain(range, 8).getDescription().contains("outside the radius of 1.0"));
    }
  }

  public void testASegmentOfAnotherFormatIsCheckedInFull() throws IOException {
    List<float[]> vectors = gaussians(random(), 500, 8);
    try (VectorIndex index =
        new VectorIndex(
                new Lucene99HnswVectorsFormat(), VectorSimilarityFunction.EUCLIDEAN, _ -> {})
            .addSegment(vectors)) {
      Radius radius = aroundNearest(Metric.L2_NORM, vectors.getFirst(), vectors, 100);
      assertEquals(
          within(radius, vectors.getFirst(), index.storedVectors()),
          ids(index, vectors.getFirst(), radius, false));
      Query other =
          new VectorRangeQuery(
              Target.dense(FIELD, vectors.getFirst()), new Radius(Metric.COSINE, 0), false);
      assertEquals(
          "field [vector] is indexed under [EUCLIDEAN], not [cosine]",
          expectThrows(IllegalArgumentException.class, () -> index.hits(other, 1)).getMessage());
    }
  }

  private static Set<Integer> ids(VectorIndex index, float[] query, Radius radius, boolean exact)
      throws IOException {
    return index
        .hits(new VectorRangeQuery(Target.dense(FIELD, query), radius, exact), 10_000)
        .stream()
        .map(VectorIndex.Hit::id)
        .collect(Collectors.toSet());
  }

  private static Set<Integer> within(Radius radius, float[] query, Map<Integer, float[]> vectors) {
    return vectors.keySet().stream()
        .filter(id -> radius.contains(value(radius.metric(), query, vectors.get(id))))
        .collect(Collectors.toSet());
  }

  /** The radius whose edge goes through the {@code count}-th nearest. */
  private static Radius aroundNearest(
      Metric metric, float[] query, Collection<float[]> vectors, int count) {
    double[] values =
        vectors.stream().mapToDouble(vector -> value(metric, query, vector)).sorted().toArray();
    return Radius.around(
        metric, values[metric == Metric.L2_NORM ? count - 1 : values.length - count]);
  }

  private static double value(Metric metric, float[] a, float[] b) {
    double sum = 0;
    for (int i = 0; i < a.length; i++) {
      sum += metric == Metric.L2_NORM ? Math.pow((double) a[i] - b[i], 2) : (double) a[i] * b[i];
    }
    return switch (metric) {
      case L2_NORM -> Math.sqrt(sum);
      case COSINE ->
          sum / Math.sqrt(value(Metric.DOT_PRODUCT, a, a) * value(Metric.DOT_PRODUCT, b, b));
      default -> sum;
    };
  }
}
