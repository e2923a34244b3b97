package org.freshet.stage;

import java.io.IOException;
import java.util.Arrays;
import java.util.Map;
import org.apache.lucene.codecs.hnsw.FlatVectorsReader;
import org.apache.lucene.index.FieldInfo;
import org.apache.lucene.util.hnsw.RandomVectorScorer;
import org.freshet.Internal;

/** A stage too small for codes or a graph, whose raw vectors are scanned. */
@Internal
public record ExactStage(FieldInfo field, FlatVectorsReader raw) implements Stage {
  /** The cost of each dimension of a vector of floats in a scan. */
  public static final double DIMENSION_COST = 0.25;

  @Override
  public StageSearcher newSearcher() {
    return new Searcher();
  }

  @Override
  public float quantizationError() {
    return 0;
  }

  @Override
  public Map<String, Long> offHeapBytes() {
    return Map.of();
  }

  /** A distance is a negated score. */
  private final class Searcher implements StageSearcher {
    private RandomVectorScorer scorer;

    @Override
    public void setQuery(float[] query) throws IOException {
      scorer = raw.getRandomVectorScorer(field.name, query);
    }

    @Override
    public void measure(int[] ords, int count, float[] distances) throws IOException {
      rescore(ords, count, distances);
      for (int i = 0; i < count; i++) {
        distances[i] = -distances[i];
      }
    }

    @Override
    public void rescore(int[] ords, int count, float[] scores) throws IOException {
      scorer.bulkScore(ords, scores, count);
    }

    @Override
    public float distanceFor(float score) {
      return -score;
    }

    /** A score in bulk may round differently from one batch to the next. */
    @Override
    public void deviations(int[] ords, int count, float distance, float[] deviations) {
      Arrays.fill(deviations, 0, count, Math.ulp(distance));
    }

    @Override
    public double scanCost() {
      return DIMENSION_COST * field.getVectorDimension();
    }

    @Override
    public StageIndex index() {
      return null;
    }
  }
}
