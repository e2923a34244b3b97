package org.freshet.stage;

import java.io.IOException;
import java.util.Arrays;
import org.apache.lucene.index.FloatVectorValues;
import org.freshet.Internal;
import org.freshet.quantize.PreparedQuery;

/** Searches raw vectors, whose distances are exact. */
@Internal
public class FloatSearcher implements StageSearcher {
  /** The cost of each dimension of a raw vector. Fitted on scans of WordNet and Fashion-MNIST. */
  public static final double DIMENSION_COST = 0.25;

  private final FloatVectorValues vectors;
  private PreparedQuery query;

  /** A searcher of one thread's view of the vectors. */
  public FloatSearcher(FloatVectorValues vectors) {
    this.vectors = vectors;
  }

  @Override
  public void setQuery(PreparedQuery query) {
    this.query = query;
  }

  @Override
  public void measure(int[] ords, int count, float[] distances) throws IOException {
    rescore(ords, count, distances);
    for (int i = 0; i < count; i++) {
      distances[i] = Math.min(query.distanceFor(distances[i]), Float.MAX_VALUE);
    }
  }

  @Override
  public void pick(int[] ords, float[] distances, int count, float limit, float z, Picks picks) {
    picks.count = 0;
    for (int i = 0; i < count; i++) {
      picks.places[picks.count] = i;
      picks.lowerBounds[picks.count] = distances[i];
      picks.count += distances[i] <= limit ? 1 : 0;
    }
  }

  @Override
  public void rescore(int[] ords, int count, float[] scores) throws IOException {
    for (int i = 0; i < count; i++) {
      scores[i] = query.score(vectors.vectorValue(ords[i]));
    }
  }

  @Override
  public void limits(int[] ords, int count, float score, float[] limits) {
    Arrays.fill(limits, 0, count, query.distanceFor(score));
  }

  @Override
  public double scanCost() {
    return DIMENSION_COST * vectors.dimension();
  }

  @Override
  public StageIndex index() {
    return null;
  }
}
