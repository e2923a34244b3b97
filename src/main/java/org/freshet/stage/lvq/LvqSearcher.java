package org.freshet.stage.lvq;

import java.io.IOException;
import java.util.function.Function;
import org.apache.lucene.index.FloatVectorValues;
import org.freshet.Internal;
import org.freshet.quantize.Distances;
import org.freshet.quantize.Lvq;
import org.freshet.quantize.LvqDecoder;
import org.freshet.quantize.LvqDistances;
import org.freshet.quantize.LvqRescorer;
import org.freshet.quantize.PreparedQuery;
import org.freshet.quantize.Rows;
import org.freshet.stage.Costs;
import org.freshet.stage.Picks;
import org.freshet.stage.StageIndex;
import org.freshet.stage.StageSearcher;
import org.freshet.stage.store.RawVectors;

/** Searches an {@link LvqStage}. */
@Internal
public final class LvqSearcher implements StageSearcher {
  private final Lvq lvq;
  private final Rows rows;
  private final LvqDistances distances;

  /** Null if the stage has no index. */
  private final Function<LvqSearcher, StageIndex> newIndex;

  /** Made on first use. */
  private StageIndex index;

  /** Null unless the stage has both residuals and raw vectors. */
  private final LvqRescorer rescorer;

  /** Gives the raw vectors, or else the decoded ones. */
  private final IntToVector vectors;

  /** What a score and an exact score read beyond the first level. */
  private final Rows finestRows;

  private final Rows exactRows;

  private PreparedQuery query;

  private interface IntToVector {
    float[] vector(int ord) throws IOException;
  }

  LvqSearcher(RawVectors raw, LvqCodes codes, Function<LvqSearcher, StageIndex> newIndex)
      throws IOException {
    this.lvq = codes.lvq();
    this.rows = codes.rows().rows();
    this.distances = new LvqDistances(lvq, codes.rows().rows());
    this.rescorer =
        raw == null || codes.residuals() == null
            ? null
            : new LvqRescorer(lvq, codes.rows().rows(), codes.residuals().rows());
    FloatVectorValues stored = raw == null ? null : raw.floats();
    this.vectors = stored == null ? decoded(codes) : stored::vectorValue;
    Rows residuals = codes.residuals() == null ? null : codes.residuals().rows();
    this.exactRows = stored == null ? residuals : raw.hintsFor(stored);
    this.finestRows = residuals == null ? exactRows : residuals;
    this.newIndex = newIndex;
  }

  private static IntToVector decoded(LvqCodes codes) {
    LvqDecoder decoder = new LvqDecoder(codes.lvq(), codes.rows().rows(), codes.residuals().rows());
    float[] vector = new float[codes.lvq().dims()];
    return ord -> {
      decoder.decode(ord, vector);
      return vector;
    };
  }

  Distances distances() {
    return distances;
  }

  @Override
  public void request(int ord) throws IOException {
    rows.request(ord, 1);
  }

  @Override
  public void prefetch(int ord) {
    rows.prefetch(ord);
  }

  @Override
  public void setQuery(PreparedQuery query) {
    this.query = query;
    distances.from(query.point());
  }

  @Override
  public void measure(int[] ords, int count, float[] out) throws IOException {
    distances.measure(ords, count, out);
  }

  @Override
  public void rescore(int[] ords, int count, float z, float[] scores, float[] errors)
      throws IOException {
    if (rescorer != null) {
      rescorer.score(query, ords, count, z, scores, errors);
    } else {
      rescoreExactly(ords, count, scores, errors);
    }
  }

  @Override
  public float errorLeft() {
    return rescorer == null ? 0 : 1f / ((1 << lvq.residualBits()) - 1);
  }

  @Override
  public void prefetchScore(int ord, boolean exactly) {
    (exactly ? exactRows : finestRows).prefetch(ord);
  }

  @Override
  public void requestScore(int ord, boolean exactly) throws IOException {
    (exactly ? exactRows : finestRows).request(ord, 1);
  }

  @Override
  public float exactScore(int ord) throws IOException {
    return query.score(vectors.vector(ord));
  }

  @Override
  public void pick(int[] ords, float[] measured, int count, float limit, float z, Picks picks) {
    picks.count = distances.pick(measured, count, limit, z, picks.places, picks.lowerBounds);
  }

  @Override
  public void pickForCertain(int[] ords, float[] measured, int count, float limit, Picks picks) {
    picks.count = distances.pickForCertain(measured, count, limit, picks.places, picks.lowerBounds);
  }

  @Override
  public double scanCost() {
    // Five constants of a row make its distance and the bound on that.
    return Costs.ofBytes(lvq.rowBytes()) + 5 * Costs.LOOKUP;
  }

  @Override
  public StageIndex index() {
    if (index == null && newIndex != null) {
      index = newIndex.apply(this);
    }
    return index;
  }
}
