package org.freshet.stage.lvq;

import java.io.IOException;
import java.util.function.Function;
import org.apache.lucene.codecs.hnsw.FlatVectorsReader;
import org.apache.lucene.index.FieldInfo;
import org.freshet.Internal;
import org.freshet.quantize.Distances;
import org.freshet.quantize.Geometry;
import org.freshet.quantize.Lvq;
import org.freshet.quantize.LvqDistances;
import org.freshet.quantize.LvqRescorer;
import org.freshet.quantize.PreparedQuery;
import org.freshet.quantize.Rows;
import org.freshet.stage.FloatSearcher;
import org.freshet.stage.Picks;
import org.freshet.stage.StageIndex;
import org.freshet.stage.StageSearcher;

/** Searches an {@link LvqStage}. */
@Internal
public final class LvqSearcher implements StageSearcher {
  // The cost of scanning a code, as a fixed part and a part for each cache line of its row. Fitted
  // on the subsets of WordNet and Fashion-MNIST.
  private static final double SCAN_COST = 2;
  private static final double SCAN_LINE_COST = 6.5;

  private final Lvq lvq;
  private final Rows rows;
  private final LvqDistances distances;

  /** Null if the stage has no index. */
  private final Function<LvqSearcher, StageIndex> newIndex;

  /** Made on first use. */
  private StageIndex index;

  /** Null where the raw vectors re-rank. */
  private final LvqRescorer rescorer;

  /** Null where the residuals re-rank. */
  private final FloatSearcher floats;

  private PreparedQuery query;

  LvqSearcher(
      FieldInfo field,
      FlatVectorsReader raw,
      LvqCodes codes,
      Function<LvqSearcher, StageIndex> newIndex)
      throws IOException {
    this.lvq = codes.lvq();
    this.rows = codes.rows().rows();
    this.distances = new LvqDistances(lvq, codes.rows().rows());
    boolean residuals = codes.residuals() != null;
    this.rescorer =
        residuals ? new LvqRescorer(lvq, codes.rows().rows(), codes.residuals().rows()) : null;
    this.floats = residuals ? null : new FloatSearcher(raw.getFloatVectorValues(field.name));
    this.newIndex = newIndex;
  }

  Distances distances() {
    return distances;
  }

  Geometry geometry() {
    return lvq.geometry();
  }

  /** The cache lines of a row. */
  double lines() {
    return lvq.rowBytes() / 64.0;
  }

  /** The query that was last set. */
  public PreparedQuery query() {
    return query;
  }

  /** Hints that a code will be measured soon. */
  public void prefetch(int ord) {
    rows.prefetch(ord);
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
    return SCAN_COST + SCAN_LINE_COST * lines();
  }

  @Override
  public StageIndex index() {
    if (index == null && newIndex != null) {
      index = newIndex.apply(this);
    }
    return index;
  }
}
