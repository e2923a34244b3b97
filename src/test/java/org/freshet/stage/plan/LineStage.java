package org.freshet.stage.plan;

import java.io.IOException;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.stream.IntStream;
import org.apache.lucene.index.FloatVectorValues;
import org.apache.lucene.index.VectorSimilarityFunction;
import org.freshet.quantize.Geometry;
import org.freshet.quantize.PreparedQuery;
import org.freshet.stage.BestFirst;
import org.freshet.stage.Candidates;
import org.freshet.stage.Confidence;
import org.freshet.stage.Demand;
import org.freshet.stage.Picks;
import org.freshet.stage.Stage;
import org.freshet.stage.StageIndex;
import org.freshet.stage.StageSearcher;
import org.freshet.stage.Threshold;
import org.freshet.stage.Watchlist;

/**
 * A stage of points on a line, whose codes are off by a known amount. Its index measures one point
 * at a time, nearest first, for as long as one may be a result.
 */
final class LineStage implements Stage, StageSearcher, StageIndex {
  private static final Family FAMILY =
      new Family(
          "lists",
          (members, context) ->
              new BestFirst(
                  members.stream()
                      .map(
                          m ->
                              ((LineStage) m.index())
                              .new Cursor(m.candidates(), context.threshold(), context.watchlist()))
                      .toList(),
                  context));

  private final float[] points;
  private final float[] errors;
  private final float maxError;
  private PreparedQuery query;

  /** After this many points the index gives up. */
  int patience = Integer.MAX_VALUE;

  /** The error that it allows for, unless it is asked for certainty. */
  float admittedError;

  LineStage(Random random, float maxError, float... points) {
    this.points = points;
    this.maxError = maxError;
    this.admittedError = maxError;
    this.errors = new float[points.length];
    for (int i = 0; i < errors.length; i++) {
      errors[i] = maxError * Math.clamp((float) random.nextGaussian() / Confidence.PRECISE, -1, 1);
    }
  }

  StagePool pool() {
    List<float[]> vectors = Collections.nCopies(points.length, new float[1]);
    return new StagePool(
        this,
        VectorSimilarityFunction.EUCLIDEAN,
        points.length,
        points.length,
        () -> FloatVectorValues.fromFloats(vectors, 1),
        () -> {});
  }

  float point(int ord) {
    return points[ord];
  }

  private float estimate(int ord) {
    float gap = points[ord] - query.point()[0];
    return gap * gap + errors[ord];
  }

  @Override
  public Geometry geometry() {
    return Geometry.EUCLIDEAN;
  }

  @Override
  public StageSearcher newSearcher() {
    return this;
  }

  @Override
  public float quantizationError() {
    return maxError;
  }

  @Override
  public Map<String, Long> offHeapBytes() {
    return Map.of();
  }

  @Override
  public void setQuery(PreparedQuery next) {
    query = next;
  }

  @Override
  public void measure(int[] ords, int count, float[] distances) {
    for (int i = 0; i < count; i++) {
      distances[i] = estimate(ords[i]);
    }
  }

  @Override
  public void pick(int[] ords, float[] distances, int count, float limit, float z, Picks picks) {
    pickWithin(admittedError, distances, count, limit, picks);
  }

  private static void pickWithin(
      float error, float[] distances, int count, float limit, Picks picks) {
    picks.count = 0;
    for (int i = 0; i < count; i++) {
      if (distances[i] - error <= limit) {
        picks.places[picks.count] = i;
        picks.lowerBounds[picks.count++] = distances[i] - error;
      }
    }
  }

  @Override
  public void pickForCertain(int[] ords, float[] distances, int count, float limit, Picks picks) {
    pickWithin(maxError, distances, count, limit, picks);
  }

  @Override
  public void rescore(int[] ords, int count, float z, float[] scores, float[] errors) {
    for (int i = 0; i < count; i++) {
      scores[i] = exactScore(ords[i]);
      errors[i] = 0;
    }
  }

  @Override
  public float exactScore(int ord) {
    return query.score(new float[] {points[ord]});
  }

  @Override
  public double scanCost() {
    return 1;
  }

  @Override
  public StageIndex index() {
    return this;
  }

  @Override
  public double cost(Demand demand) {
    return demand.rank();
  }

  @Override
  public Family family() {
    return FAMILY;
  }

  @Override
  public double budget(Demand demand) {
    return Double.POSITIVE_INFINITY;
  }

  private final class Cursor implements BestFirst.Cursor {
    private final Candidates candidates;
    private final Threshold threshold;
    private final Watchlist watchlist;
    private final int[] order =
        IntStream.range(0, points.length)
            .boxed()
            .sorted(Comparator.comparing(LineStage.this::estimate))
            .mapToInt(ord -> ord)
            .toArray();
    private int next;

    Cursor(Candidates candidates, Threshold threshold, Watchlist watchlist) {
      this.candidates = candidates;
      this.threshold = threshold;
      this.watchlist = watchlist;
    }

    @Override
    public double ownMisses() {
      return 1;
    }

    @Override
    public int size() {
      return order.length;
    }

    @Override
    public boolean isStarting() {
      return false;
    }

    @Override
    public boolean hasNext() {
      return next < order.length && next() <= threshold.get() + maxError;
    }

    @Override
    public float next() {
      return estimate(order[next]);
    }

    @Override
    public boolean isOwed() {
      return true;
    }

    @Override
    public void step() throws IOException {
      if (next == patience) {
        candidates.requestScan();
        next = order.length;
      } else {
        int[] ord = {order[next]};
        float[] distance = {estimate(order[next++])};
        candidates.offer(ord, distance, 1);
        watchlist.addAll(ord, distance, 1, candidates);
      }
    }

    @Override
    public double cost() {
      return 0;
    }
  }

  @Override
  public Set<String> hotParts() {
    return Set.of();
  }
}
