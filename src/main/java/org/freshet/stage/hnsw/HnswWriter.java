package org.freshet.stage.hnsw;

import java.io.IOException;
import java.util.Comparator;
import org.apache.lucene.codecs.hnsw.DefaultFlatVectorScorer;
import org.apache.lucene.codecs.hnsw.FlatVectorScorerUtil;
import org.apache.lucene.index.FloatVectorValues;
import org.apache.lucene.util.hnsw.HnswGraph;
import org.freshet.Internal;
import org.freshet.graph.Calibrator;
import org.freshet.graph.Graph;
import org.freshet.graph.LayeredBuilder;
import org.freshet.quantize.Distances;
import org.freshet.quantize.Floats;
import org.freshet.quantize.Geometry;
import org.freshet.quantize.Norms;
import org.freshet.quantize.PairDistances;
import org.freshet.stage.MergeSource;
import org.freshet.stage.StageOutput;
import org.freshet.stage.store.Copies;
import org.freshet.stage.store.StageVectors;
import org.freshet.stage.walk.StoredGraph;
import org.freshet.stage.walk.StoredLevels;

/**
 * Writes an {@link HnswStage}. A merge starts from the largest graph with the same options.
 *
 * <p>Lucene's builder makes the graph, but loses groups of copies, and Lucene's writer cannot take
 * a graph that has been mended. So the copies are chained and the unreachable nodes linked here,
 * and the levels are stored in Freshet's own tables.
 */
@Internal
public final class HnswWriter {
  private HnswWriter() {}

  /** Builds the graph with the options of these names. */
  public static void write(int m, int efConstruction, StageOutput out) throws IOException {
    StageVectors vectors = out.vectors();
    if (vectors.size() < StoredGraph.MIN_SIZE || mayOverflow(vectors)) {
      out.meta().writeVInt(0);
      return;
    }
    Geometry geometry = Geometry.of(out.similarity(), vectors);
    int[] previousCopy = Copies.previous(vectors);
    Calibrator calibrator =
        new Calibrator(previousCopy, () -> new FloatDistances(vectors.copy(), geometry));
    LayeredBuilder builder =
        new LayeredBuilder(m, efConstruction, previousCopy, calibrator, out.workers());
    MergeSource largest =
        out.sources().stream()
            .filter(
                source ->
                    source.stage() instanceof HnswStage stage
                        && stage.isBuiltWith(m, efConstruction))
            .max(Comparator.comparingInt(MergeSource::live))
            .orElse(null);
    if (largest != null) {
      // Lucene does not look for an abort while it mends a graph, but reading these vectors does.
      builder.keep(
          ((HnswStage) largest.stage()).levels().view(),
          largest.newOrds(),
          DefaultFlatVectorScorer.INSTANCE.getRandomVectorScorerSupplier(
              out.similarity(), vectors));
    }
    HnswGraph levels =
        builder.build(
            FlatVectorScorerUtil.getLucene99FlatVectorsScorer()
                .getRandomVectorScorerSupplier(out.similarity(), vectors.stored()));
    Graph lowest = builder.connect(new FloatDistances(vectors, Geometry.EUCLIDEAN));
    out.meta().writeVInt(efConstruction);
    out.writeGeometry(geometry);
    out.writeFloats(calibrator.curve().values());
    StoredLevels.write(lowest, levels, out);
  }

  /** Lucene builds by squared distances in floats, and a graph of infinite ones leads nowhere. */
  private static boolean mayOverflow(FloatVectorValues vectors) throws IOException {
    for (int ord = 0; ord < vectors.size(); ord++) {
      double diameter = 2.0 * Norms.of(vectors.vectorValue(ord));
      if (diameter * diameter > Float.MAX_VALUE) {
        return true;
      }
    }
    return false;
  }

  /** Distances among the floats of a stage that is being written. */
  private static final class FloatDistances implements PairDistances, Calibrator.Probe {
    private final FloatVectorValues vectors;
    private final boolean innerProduct;
    private final float[] point;

    FloatDistances(FloatVectorValues vectors, Geometry geometry) {
      this.vectors = vectors;
      this.innerProduct = geometry == Geometry.INNER_PRODUCT;
      this.point = new float[vectors.dimension()];
    }

    @Override
    public void from(int ord) throws IOException {
      System.arraycopy(vectors.vectorValue(ord), 0, point, 0, point.length);
    }

    @Override
    public Distances aimAt(int ord) throws IOException {
      from(ord);
      return this;
    }

    @Override
    public float exactScore(int ord) throws IOException {
      float[] vector = vectors.vectorValue(ord);
      return innerProduct ? Floats.dot(point, vector) : -Floats.squareDistance(point, vector);
    }

    @Override
    public void measure(int[] ords, int count, float[] distances) throws IOException {
      for (int i = 0; i < count; i++) {
        distances[i] = Math.min(-exactScore(ords[i]), Float.MAX_VALUE);
      }
    }
  }
}
