package org.freshet.stage;

import java.io.IOException;
import org.apache.lucene.index.KnnVectorValues;
import org.freshet.Internal;
import org.freshet.quantize.PreparedQuery;
import org.freshet.quantize.Rows;
import org.freshet.stage.store.RawVectors;

/** Searches raw vectors, whose distances are exact. */
@Internal
public class ExactSearcher implements StageSearcher {
  private final KnnVectorValues vectors;
  private final Rows hints;
  private PreparedQuery query;

  /** A searcher for one thread. */
  public ExactSearcher(RawVectors raw) throws IOException {
    this.vectors = raw.views().get();
    this.hints = raw.hintsFor(vectors);
  }

  @Override
  public void setQuery(PreparedQuery query) {
    this.query = query;
  }

  @Override
  public void request(int ord) throws IOException {
    hints.request(ord, 1);
  }

  @Override
  public void prefetch(int ord) {
    hints.prefetch(ord);
  }

  @Override
  public void requestScore(int ord, boolean exactly) throws IOException {
    request(ord);
  }

  @Override
  public void prefetchScore(int ord, boolean exactly) {
    prefetch(ord);
  }

  @Override
  public void measure(int[] ords, int count, float[] distances) throws IOException {
    for (int i = 0; i < count; i++) {
      hints.request(ords[i], 1);
    }
    for (int i = 0; i < count; i++) {
      hints.prefetchStart(ords[i]);
    }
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
    return query.score(vectors, ord);
  }

  @Override
  public double scanCost() {
    return Costs.ofBytes(vectors.getVectorByteLength()) + Costs.SCORE;
  }

  @Override
  public StageIndex index() {
    return null;
  }
}
