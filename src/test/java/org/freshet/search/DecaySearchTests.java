package org.freshet.search;

import static org.freshet.codec.VectorIndex.FIELD;
import static org.freshet.quantize.Generated.gaussians;
import static org.freshet.quantize.Generated.near;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import org.apache.lucene.document.Document;
import org.apache.lucene.document.Field;
import org.apache.lucene.document.LongField;
import org.apache.lucene.index.VectorSimilarityFunction;
import org.apache.lucene.tests.util.LuceneTestCase;
import org.freshet.codec.LvqListsOptions;
import org.freshet.codec.VectorIndex;
import org.freshet.stage.Plan;

/** The best by score times decay, against brute force. */
public class DecaySearchTests extends LuceneTestCase {
  private static final int DIMS = 32;
  private static final int SIZE = 12_000;
  private static final int K = 10;
  private static final String DATE = "date";

  /** By id. A document has its id for a date, and a few have none or two. */
  private final List<long[]> dates = new ArrayList<>();

  private VectorIndex index(VectorSimilarityFunction similarity, boolean untidy)
      throws IOException {
    VectorIndex index = new VectorIndex(LvqListsOptions.DEFAULT, similarity);
    dates.clear();
    List<float[]> topics = gaussians(random(), 50, DIMS);
    for (int id = 0; id < SIZE; id++) {
      Document document = index.document(near(random(), topics.get(random().nextInt(50)), 0.6f));
      boolean odd = untidy && random().nextInt(200) == 0;
      dates.add(odd ? random().longs(random().nextInt(3), 0, SIZE).toArray() : new long[] {id});
      for (long date : dates.getLast()) {
        document.add(new LongField(DATE, date, Field.Store.NO));
      }
      index.writer().addDocument(document);
      if (id % (SIZE / 4) == SIZE / 5) {
        index.writer().flush();
      }
    }
    return index;
  }

  private double product(VectorIndex index, float[] query, Decay decay, int id) {
    double factor =
        Arrays.stream(dates.get(id)).mapToDouble(date -> factor(decay, date)).max().orElse(1);
    return index.exactScore(query, id) * factor;
  }

  private static double factor(Decay decay, long date) {
    double scales = Math.max(Math.abs(date - decay.origin()) - decay.offset(), 0) / decay.scale();
    return switch (decay.curve()) {
      case EXP -> Math.pow(decay.decay(), scales);
      case GAUSS -> Math.pow(decay.decay(), scales * scales);
      case LINEAR -> Math.max(0, 1 - scales * (1 - decay.decay()));
    };
  }

  private double recall(VectorIndex index, Decay decay, IntPredicate ids, float target)
      throws IOException {
    int[] subset =
        IntStream.range(0, SIZE).filter(id -> ids.test(id) && index.vector(id) != null).toArray();
    float[] query = near(random(), index.vector(subset[random().nextInt(subset.length)]), 0.6f);
    double[] all =
        Arrays.stream(subset)
            .mapToDouble(id -> product(index, query, decay, id))
            .sorted()
            .toArray();
    List<VectorIndex.Hit> hits =
        index.hits(
            SubsetKnnQuery.builder(FIELD, query, K)
                .filter(index.filter(ids))
                .decay(decay)
                .effort(new Effort.TargetRecall(target))
                .build(),
            K);
    assertEquals(K, hits.size());
    int found = 0;
    for (VectorIndex.Hit hit : hits) {
      double product = product(index, query, decay, hit.id());
      assertTrue(ids.test(hit.id()));
      assertEquals(product, hit.score(), 1e-5 * product + Float.MIN_NORMAL);
      found += product >= all[all.length - K] * (1 - 1e-6) ? 1 : 0;
    }
    return (double) found / K;
  }

  public void testTheTargetIsMetForEveryCurveScaleAndFilter() throws IOException {
    for (VectorSimilarityFunction similarity :
        List.of(
            VectorSimilarityFunction.COSINE,
            VectorSimilarityFunction.EUCLIDEAN,
            VectorSimilarityFunction.MAXIMUM_INNER_PRODUCT)) {
      try (VectorIndex index = index(similarity, random().nextBoolean())) {
        index.delete(id -> id % 7 == 0);
        double sum = 0;
        for (int round = 0; round < 30; round++) {
          long origin = round % 2 == 0 ? SIZE : random().nextInt(SIZE);
          double scale = SIZE * Math.pow(10, random().nextDouble(-2, 1));
          Decay decay =
              new Decay(
                  DATE,
                  Decay.Curve.values()[round % 3],
                  origin,
                  random().nextInt(2) * 300,
                  scale,
                  random().nextDouble(0.1, 0.9),
                  null);
          int oneIn = List.of(1, 1, 3, 50).get(random().nextInt(4));
          sum += recall(index, decay, id -> id % oneIn == 0, 0.95f);
          assertEquals(decay.toString(), 1, recall(index, decay, id -> id % oneIn == 0, 1), 0);
        }
        assertTrue(similarity + " " + sum / 30, sum / 30 >= 0.95);
      }
    }
  }

  public void testAnOldCopyWinsAndWhatCannotWinIsNotSearched() throws IOException {
    try (VectorIndex index = index(VectorSimilarityFunction.EUCLIDEAN, false)) {
      SubsetKnnQuery.Builder query = SubsetKnnQuery.builder(FIELD, index.vector(5), K);
      assertEquals(
          5, index.hits(query.decay(Decay.of(DATE, SIZE, SIZE)).build(), K).getFirst().id());
      List<StageReport> stages =
          query.decay(Decay.of(DATE, SIZE, SIZE / 100.0)).build().stages(index.searcher());
      assertEquals(Plan.SKIP, stages.getFirst().plan());
      assertTrue(
          stages.toString(), stages.stream().mapToLong(StageReport::scored).sum() < SIZE / 4);
    }
  }
}
