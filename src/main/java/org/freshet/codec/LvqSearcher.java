package org.freshet.codec;

import java.io.IOException;
import org.apache.lucene.codecs.hnsw.FlatVectorsReader;
import org.apache.lucene.index.FieldInfo;
import org.apache.lucene.internal.hppc.IntArrayList;
import org.apache.lucene.util.Bits;
import org.apache.lucene.util.hnsw.RandomVectorScorer;
import org.freshet.graph.Graph;
import org.freshet.graph.GraphSearcher;
import org.freshet.graph.SearchWindow;
import org.freshet.quantize.Geometry;
import org.freshet.quantize.Lvq;
import org.freshet.quantize.LvqDistances;
import org.freshet.quantize.LvqRescorer;
import org.freshet.quantize.Norms;

/** Searches an {@link LvqStage}. */
final class LvqSearcher implements StageSearcher {
  /** The first level misplaces a few of the true neighbours just beyond the k-th place. */
  private static final int SPARES = Integer.getInteger("spares", 4);

  /** About this share of an expanded node's neighbour slots leads to a node not met before. */
  private static final double FRESH_SHARE = 0.5;

  /** A walk reads at random and keeps a window in order; a scan does neither. */
  private static final double VISIT_COST = 2.5;

  private final FieldInfo field;
  private final FlatVectorsReader raw;
  private final Geometry geometry;
  private final LvqDistances distances;
  private final float[] unitQuery;

  /** Null where the raw vectors re-rank. */
  private final LvqRescorer rescorer;

  /** Null without a graph. */
  private final Graph graph;

  private GraphSearcher walk;
  private RandomVectorScorer rawScorer;

  LvqSearcher(FieldInfo field, FlatVectorsReader raw, LvqCodes codes, Graph graph) {
    Lvq lvq = codes.lvq();
    this.field = field;
    this.raw = raw;
    this.geometry = lvq.geometry();
    this.distances = new LvqDistances(lvq, codes.rows().rows());
    this.unitQuery = new float[lvq.dims()];
    this.rescorer =
        codes.residuals() == null
            ? null
            : new LvqRescorer(
                lvq,
                field.getVectorSimilarityFunction(),
                codes.rows().rows(),
                codes.residuals().rows());
    this.graph = graph;
  }

  @Override
  public void setQuery(float[] query) throws IOException {
    boolean asGiven = geometry == Geometry.EUCLIDEAN;
    float norm = asGiven ? 1 : (float) Norms.normalize(query, unitQuery);
    distances.from(asGiven ? query : unitQuery);
    if (rescorer == null) {
      rawScorer = raw.getRandomVectorScorer(field.name, query);
    } else {
      rescorer.from(asGiven ? query : unitQuery, norm);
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
      rescorer.score(ords, count, scores);
    }
  }

  @Override
  public double expectedVisits(int k, double acceptedShare) {
    return graph == null
        ? Double.POSITIVE_INFINITY
        : graph.entries().length + FRESH_SHARE * graph.maxDegree() * (k / acceptedShare + 8);
  }

  @Override
  public double visitCost() {
    return VISIT_COST;
  }

  @Override
  public boolean searchIndex(int k, Bits accept, long maxVisits, IntArrayList nearest)
      throws IOException {
    if (walk == null) {
      walk = new GraphSearcher(graph);
    }
    boolean finished = walk.search(distances, k, k + SPARES, accept, maxVisits);
    SearchWindow window = walk.window();
    for (int i = 0; i < window.size(); i++) {
      if (window.isAccepted(i)) {
        nearest.add(window.node(i));
      }
    }
    // The graph leads towards long vectors, but among negative products the short ones win.
    boolean negativeProducts =
        geometry == Geometry.INNER_PRODUCT && window.distance(window.size() - 1) > 0;
    return finished && !negativeProducts;
  }

  @Override
  public int visits() {
    return walk.visits();
  }
}
