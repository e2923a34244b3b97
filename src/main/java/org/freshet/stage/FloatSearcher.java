package org.freshet.stage;

import java.io.IOException;
import org.apache.lucene.index.FloatVectorValues;
import org.freshet.Internal;
import org.freshet.quantize.PreparedQuery;

/** Searches raw vectors, whose distances are exact. */
@Internal
public class FloatSearcher implements StageSearcher {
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
    for (int i = 0; i < count; i++) {
      distances[i] = Math.min(query.distanceFor(exactScore(ords[i])), Float.MAX_VALUE);
    }
  }

  @Override
  public void pick(int[] ords, float[] distances, int count, float limit, float z, Picks picks) {
    pickForCertain(ords, distances, count, limit, picks);
  }

  @Override
  public void pickForCertain(int[] ords, float[] distances, int count, float limit, Picks picks) {
    picks.count = 0;
    for (int i = 0; i < count; i++) {
      picks.places[picks.count] = i;
      picks.lowerBounds[picks.count] = distances[i];
      picks.count += distances[i] <= limit ? 1 : 0;
    }
  }

  @Override
  public void rescore(int[] ords, int count, float z, float[] scores, float[] errors)
      throws IOException {
    rescoreExactly(ords, count, scores, errors);
  }

  @Override
  public float exactScore(int ord) throws IOException {
    return query.score(vectors.vectorValue(ord));
  }

  @Override
  public double scanCost() {
    return Costs.ofBytes(vectors.getVectorByteLength());
  }

  @Override
  public StageIndex index() {
    return null;
  }
}
