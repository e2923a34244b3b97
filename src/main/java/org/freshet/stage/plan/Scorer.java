package org.freshet.stage.plan;

import java.io.IOException;
import java.util.List;
import java.util.function.BooleanSupplier;
import org.freshet.quantize.PreparedQuery;
import org.freshet.quantize.Quantiles;
import org.freshet.stage.Picks;
import org.freshet.stage.Threshold;

/**
 * The last step of a search: it gives candidates their final scores, nearest first, and keeps the
 * threshold that follows from those. Its stages share one geometry. For one thread.
 */
final class Scorer implements Threshold {
  /** What it needs of a stage. */
  interface Member {
    /** Removes those of its candidates from {@code from} on that a deferred filter rejects. */
    void checkDeferred(CandidateList candidates, int from) throws IOException;

    /** About the most that its finest codes leave of the margin of a candidate's distance. */
    float finalError(float margin);

    /** Has the disk start on a vector that will soon be scored. */
    void request(int ord, boolean exactly) throws IOException;

    /** Brings it into the processor's cache. */
    void prefetch(int ord, boolean exactly);

    /** Scores one vector from its floats, or else from its finest codes. */
    void rescore(int[] ord, boolean exactly, float[] score, float[] error) throws IOException;

    /** Holds what a code measured against the score of its vector; see {@link ErrorCheck}. */
    void check(int[] ord, float distance, float lowerBound, float score, float error, Scorer scorer)
        throws IOException;

    float exactScore(int ord) throws IOException;

    Found found(int ord, float score, float error);
  }

  /** The most that a score may differ from that of the floats, as a share of it. */
  private static final float TOLERANCE = 9e-5f;

  /** So many are fetched together before the threshold is read again. */
  private static final int WAVE = 8;

  /** So many are asked of the disk ahead. It delivers them in about the time of two waves. */
  private static final int READ_AHEAD = 32;

  /** It tightens the threshold when so many more than four times k have come to wait. */
  private static final int ROOM = 512;

  /** If the threshold leaves more than so many times that, all are scored. That bounds the heap. */
  private static final int MAX_ROOMS = 16;

  private final PreparedQuery query;
  private final List<? extends Member> stages;
  private final TopK top;
  private final BooleanSupplier stop;
  private final int k;
  private final float tolerance;
  private final CandidateList waiting = new CandidateList();
  private final int[] ord = new int[1];
  private final float[] score = new float[1];
  private final float[] error = new float[1];
  private final boolean[] byFloats = new boolean[WAVE];
  final Picks picks = new Picks();

  private float threshold;

  /** By how much the candidate that last entered the top k could have been off. */
  private float margin;

  /** The most candidates for each result that a threshold has left to be told apart. */
  private double crowd;

  /** How many were left waiting by the last round of scoring. */
  private int left;

  Scorer(
      SearchSpec spec,
      PreparedQuery query,
      List<? extends Member> stages,
      TopK top,
      BooleanSupplier stop) {
    this.query = query;
    this.stages = stages;
    this.top = top;
    this.stop = stop;
    this.k = spec.k();
    // Hits are merged with those of other shards, by their scores.
    this.tolerance = spec.isExact() ? 0 : TOLERANCE;
    this.threshold = query.distanceFor(top.minScore());
  }

  double crowd() {
    return crowd;
  }

  PreparedQuery query() {
    return query;
  }

  TopK top() {
    return top;
  }

  /** Takes in hits that another thread has found. */
  void addAll(List<Found> hits) throws IOException {
    for (Found hit : hits) {
      top.add(hit);
    }
    threshold = query.distanceFor(top.minScore());
  }

  @Override
  public float get() {
    return threshold;
  }

  @Override
  public float withErrors() {
    return threshold + margin;
  }

  @Override
  public boolean isStopped() {
    return stop.getAsBoolean();
  }

  /** Takes a code that its stage's filter has accepted, or has yet to be asked about. */
  void add(int stage, int ord, float distance, float lowerBound) {
    waiting.add(stage, ord, distance, lowerBound);
  }

  /** To be called after a batch has been added. */
  void makeRoom() throws IOException {
    long room = ROOM + 4L * k;
    if (waiting.size > 2L * left + room) {
      tighten();
      if (waiting.size > MAX_ROOMS * ROOM + room) {
        finish();
      }
    }
  }

  @Override
  public void tighten() throws IOException {
    if (waiting.size == left) {
      return;
    }
    dropRejected();
    // The best few rule out most of the others, which then need not be sorted.
    boolean more = true;
    for (long count = k; more; count *= 2) {
      float before = threshold;
      int rank = (int) Math.min(count, waiting.size + 1L);
      float limit = Quantiles.atRank(waiting.distances, waiting.size, rank, before);
      more = score(limit, false) && limit < before;
    }
  }

  /** Scores every candidate that may still be a result. */
  void finish() throws IOException {
    dropRejected();
    score(Float.POSITIVE_INFINITY, true);
    waiting.size = 0;
    left = 0;
  }

  private void dropRejected() throws IOException {
    for (Member stage : stages) {
      stage.checkDeferred(waiting, left);
    }
    waiting.retain(threshold);
    crowd = top.isFull() ? Math.max(crowd, (double) waiting.size / k) : 0;
  }

  /**
   * Scores the candidates whose distances are within a limit, and says whether it got through any.
   *
   * @param all whether those count too that only their errors could bring within the threshold
   */
  private boolean score(float limit, boolean all) throws IOException {
    int[] order = waiting.nearest(limit);
    int next = 0;
    int requested = 0;
    // Where many wait, a search that is stopped makes do with the k that it has.
    while (next < order.length && !(isStopped() && next > k + ROOM && top.isFull())) {
      for (; requested < Math.min(order.length, next + READ_AHEAD); requested++) {
        int place = order[requested];
        if (isDue(place, all)) {
          stageOf(place).request(waiting.ords[place], needsFloats(place));
        }
      }
      int start = next;
      int end = start;
      for (; next < requested && end - start < WAVE; next++) {
        int place = order[next];
        if (isDue(place, all)) {
          order[end++] = place;
          byFloats[end - start - 1] = needsFloats(place);
          stageOf(place).prefetch(waiting.ords[place], byFloats[end - start - 1]);
        }
      }
      for (int i = start; i < end; i++) {
        if (isDue(order[i], all)) {
          score(order[i], byFloats[i - start]);
        }
      }
    }
    waiting.retain(threshold);
    left = waiting.size;
    return order.length > 0 && next == order.length;
  }

  private boolean isDue(int place, boolean all) {
    return waiting.lowerBounds[place] <= threshold
        && (all || waiting.distances[place] <= threshold);
  }

  private Member stageOf(int place) {
    return stages.get(waiting.stages[place]);
  }

  /**
   * Whether a candidate will probably be kept, and its finest codes be too coarse for its score.
   */
  private boolean needsFloats(int place) {
    float distance = waiting.distances[place];
    float off = stageOf(place).finalError(distance - waiting.lowerBounds[place]);
    if (off == 0) {
      return false;
    }
    float expected = query.scoreAt(distance);
    return distance <= threshold && query.scoreAt(distance - off) - expected > tolerance * expected;
  }

  /** Keeps a vector if it competes. Its floats decide that if its codes cannot. */
  private void score(int place, boolean exactly) throws IOException {
    Member stage = stageOf(place);
    ord[0] = waiting.ords[place];
    stage.rescore(ord, exactly, score, error);
    stage.check(
        ord, waiting.distances[place], waiting.lowerBounds[place], score[0], error[0], this);
    waiting.remove(place);
    if (score[0] + error[0] < top.minScore()) {
      return;
    } else if (error[0] > 0
        && (score[0] - error[0] <= top.minScore() || error[0] > tolerance * score[0])) {
      score[0] = stage.exactScore(ord[0]);
      error[0] = 0;
    }
    if (top.competes(score[0])) {
      top.add(stage.found(ord[0], score[0], error[0]));
      threshold = query.distanceFor(top.minScore());
      margin = waiting.distances[place] - waiting.lowerBounds[place];
    }
  }
}
