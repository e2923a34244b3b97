package org.freshet.stage.lvq;

import java.io.IOException;
import org.apache.lucene.codecs.hnsw.FlatVectorsReader;
import org.apache.lucene.index.FieldInfo;
import org.freshet.quantize.Lvq;
import org.freshet.quantize.LvqDistances;
import org.freshet.quantize.LvqRescorer;
import org.freshet.quantize.PreparedQuery;
import org.freshet.stage.FloatSearcher;
import org.freshet.stage.Picks;
import org.freshet.stage.StageIndex;
import org.freshet.stage.StageSearcher;
import org.freshet.stage.walk.GraphIndex;
import org.freshet.stage.walk.StoredGraph;

/** Searches an {@link LvqStage}. */
final class LvqSearcher implements StageSearcher {
  // Costs for each code, as a fixed part and a part for each cache line of its row, fitted on the
  // subsets of WordNet and Fashion-MNIST. Memory is the limit: a scan overlaps its misses, a walk
  // waits at every step.
  private static final double SCAN_COST = 2;
  private static final double SCAN_LINE_COST = 6.5;
  private static final double VISIT_COST = 35;
  private static final double VISIT_LINE_COST = 10;

  private final double lines;
  private final LvqDistances distances;
  private final GraphIndex index;

  /** Null where the raw vectors re-rank. */
  private final LvqRescorer rescorer;

  /** Null where the residuals re-rank. */
  private final FloatSearcher floats;

  private PreparedQuery query;

  /** A searcher; {@code graph} may be null. */
  LvqSearcher(FieldInfo field, FlatVectorsReader raw, LvqCodes codes, StoredGraph graph)
      throws IOException {
    Lvq lvq = codes.lvq();
    this.lines = lvq.rowBytes() / 64.0;
    this.distances = new LvqDistances(lvq, codes.rows().rows());
    boolean residuals = codes.residuals() != null;
    this.rescorer =
        residuals ? new LvqRescorer(lvq, codes.rows().rows(), codes.residuals().rows()) : null;
    this.floats = residuals ? null : new FloatSearcher(raw.getFloatVectorValues(field.name));
    this.index =
        graph == null
            ? null
            : new GraphIndex(
                graph.view(),
                graph.calibration().curve(),
                distances,
                VISIT_COST + VISIT_LINE_COST * lines,
                lvq.geometry());
  }

  @Override
  public void setQuery(PreparedQuery query) {
    this.query = query;
    distances.from(query.point());
    if (floats != null) {
      floats.setQuery(query);
    }
  }

  @Override
  public void measure(int[] ords, int count, float[] out) throws IOException {
    distances.measure(ords, count, out);
  }

  @Override
  public void rescore(int[] ords, int count, float[] scores) throws IOException {
    if (rescorer == null) {
      floats.rescore(ords, count, scores);
    } else {
      rescorer.score(query, ords, count, scores);
    }
  }

  @Override
  public void pick(int[] ords, float[] measured, int count, float limit, float z, Picks picks) {
    picks.count = distances.pick(measured, count, limit, z, picks.places, picks.lowerBounds);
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
