package org.freshet.stage.lvq;

import java.io.IOException;
import org.apache.lucene.codecs.hnsw.FlatVectorsReader;
import org.apache.lucene.index.FieldInfo;
import org.apache.lucene.util.hnsw.RandomVectorScorer;
import org.freshet.quantize.Geometry;
import org.freshet.quantize.Lvq;
import org.freshet.quantize.LvqDistances;
import org.freshet.quantize.LvqRescorer;
import org.freshet.quantize.PreparedQuery;
import org.freshet.stage.StageIndex;
import org.freshet.stage.StageSearcher;
import org.freshet.stage.walk.GraphIndex;
import org.freshet.stage.walk.StoredGraph;

/** Searches an {@link LvqStage}. */
final class LvqSearcher implements StageSearcher {
  // Costs for each code, as a fixed part and a part for each cache line of its row, fitted to the
  // subsets benchmark. Memory is the limit: a scan overlaps its misses, a walk waits at every step.
  private static final double SCAN_COST = 2;
  private static final double SCAN_LINE_COST = 6.5;
  private static final double VISIT_COST = 35;
  private static final double VISIT_LINE_COST = 10;

  private final FieldInfo field;
  private final FlatVectorsReader raw;
  private final double lines;
  private final PreparedQuery query;
  private final LvqDistances distances;
  private final GraphIndex index;

  /** Null where the raw vectors re-rank. */
  private final LvqRescorer rescorer;

  private RandomVectorScorer rawScorer;

  /** A searcher; {@code graph} may be null. */
  LvqSearcher(FieldInfo field, FlatVectorsReader raw, LvqCodes codes, StoredGraph graph) {
    Lvq lvq = codes.lvq();
    this.field = field;
    this.raw = raw;
    this.lines = lvq.rowBytes() / 64.0;
    this.query = new PreparedQuery(lvq.geometry(), field.getVectorSimilarityFunction(), lvq.dims());
    this.distances = new LvqDistances(lvq, codes.rows().rows());
    this.rescorer =
        codes.residuals() == null
            ? null
            : new LvqRescorer(lvq, codes.rows().rows(), codes.residuals().rows());
    boolean innerProduct = lvq.geometry() == Geometry.INNER_PRODUCT;
    this.index =
        graph == null
            ? null
            : new GraphIndex(
                graph.view(),
                graph.calibration().curve(),
                distances,
                VISIT_COST + VISIT_LINE_COST * lines,
                innerProduct);
  }

  @Override
  public void setQuery(float[] vector) throws IOException {
    query.set(vector);
    distances.from(query.point());
    if (rescorer == null) {
      rawScorer = raw.getRandomVectorScorer(field.name, vector);
    }
  }

  @Override
  public void measure(int[] ords, int count, float[] out) throws IOException {
    distances.measure(ords, count, out);
  }

  @Override
  public void rescore(int[] ords, int count, float[] scores) throws IOException {
    if (rescorer == null) {
      rawScorer.bulkScore(ords, scores, count);
    } else {
      rescorer.score(query, ords, count, scores);
    }
  }

  @Override
  public float distanceFor(float score) {
    return query.distanceFor(score);
  }

  @Override
  public void deviations(int[] ords, int count, float distance, float[] deviations)
      throws IOException {
    distances.deviations(ords, count, distance, deviations);
  }

  @Override
  public void limits(int[] ords, int count, float score, float[] limits) throws IOException {
    distances.limits(ords, count, query.limitFor(score), limits);
  }

  @Override
  public double scanCost() {
    return SCAN_COST + SCAN_LINE_COST * lines;
  }

  @Override
  public StageIndex index() {
    return index;
  }
}
