package org.freshet.stage.lvq;

import java.io.IOException;
import org.apache.lucene.index.FloatVectorValues;
import org.apache.lucene.index.VectorSimilarityFunction;
import org.freshet.graph.Calibrator;
import org.freshet.quantize.Distances;
import org.freshet.quantize.Floats;
import org.freshet.quantize.Geometry;
import org.freshet.quantize.Lvq;
import org.freshet.quantize.LvqDistances;
import org.freshet.quantize.PreparedQuery;
import org.freshet.quantize.RoundedVectors;
import org.freshet.stage.StageOutput;
import org.freshet.stage.store.Table;

/** Searches the codes of a stage that is being written for its own raw vectors. */
final class LvqProbe implements Calibrator.Probe {
  private final FloatVectorValues vectors;
  private final Geometry geometry;
  private final VectorSimilarityFunction similarity;
  private final LvqDistances distances;
  private PreparedQuery query;

  LvqProbe(Lvq lvq, Table rows, StageOutput out) throws IOException {
    this.vectors = RoundedVectors.of(lvq, out.vectors().copy());
    this.geometry = lvq.geometry();
    this.similarity = out.similarity();
    this.distances = new LvqDistances(lvq, rows.rows());
  }

  @Override
  public Distances aimAt(int ord) throws IOException {
    query = new PreparedQuery(geometry, similarity, vectors.vectorValue(ord).clone());
    distances.from(query.point());
    return distances;
  }

  @Override
  public float exactScore(int ord) throws IOException {
    float[] vector = vectors.vectorValue(ord);
    return geometry == Geometry.INNER_PRODUCT
        ? Floats.dot(query.point(), vector)
        : -Floats.squareDistance(query.point(), vector);
  }
}
