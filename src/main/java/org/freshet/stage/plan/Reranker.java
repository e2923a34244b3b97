package org.freshet.stage.plan;

import java.io.IOException;
import java.util.List;
import org.freshet.quantize.Rows;

/** Gives a group's nominees their final scores, the most promising first, while any can compete. */
final class Reranker {
  /** The most that a score may differ from that of the floats, as a share of it. */
  private static final float TOLERANCE = 9e-5f;

  /** Once there are k results, the limit is read again after this many. */
  private static final int WAVE = 8;

  /** The pool is thinned when it has so many more than four times k. */
  private static final int ROOM = 128;

  /** Bounds the heap: a pool that cannot be thinned below this many more is scored in full. */
  private static final int MAX_ROOM = 1 << 14;

  private final GroupState group;
  private final List<StageRun> runs;
  private final float tolerance;
  private final ErrorCheck errorCheck;
  private final int[] batch;
  private final float[] scores;
  private final float[] errors;
  private long room = ROOM;

  /** The most nominees for each result that have had to be told apart at once. */
  private double crowd;

  /** How many precise codes a full re-ranking could not rule out, and the farthest of them. */
  private long close;

  private float farthestClose = Float.NEGATIVE_INFINITY;

  /** The most that the distance of any of them could have been off. */
  private float widestMargin;

  Reranker(GroupState group, List<StageRun> runs) {
    this.group = group;
    this.runs = runs;
    // Hits are merged with those of other shards, by their scores.
    this.tolerance = group.spec.isExact() ? 0 : TOLERANCE;
    this.errorCheck = new ErrorCheck(group.query);
    this.batch = new int[Math.clamp(group.spec.k(), WAVE, Rows.MAX_BATCH)];
    this.scores = new float[batch.length];
    this.errors = new float[batch.length];
  }

  /** If the pool has grown large, scores its best k, whose limit then rules out most others. */
  void thin() throws IOException {
    long k = group.spec.k();
    if (group.pool.size > 4 * k + room) {
      rerank(room < MAX_ROOM ? k : Long.MAX_VALUE);
      while (group.pool.size > 2 * k + room / 2) {
        room *= 2;
      }
    }
  }

  /** Empties the pool. */
  void finish() throws IOException {
    rerank(Long.MAX_VALUE);
  }

  /**
   * The distance up to which the order of the codes says little, so that an index has to look
   * around them all; or minus infinity. That is so if far more than k were too close to the limit
   * to tell, or if their errors are large beside the distance of the last result.
   */
  float blurredUpTo() {
    // Precise codes leave under twice k on WordNet and Fashion-MNIST, and are off by under 6%.
    boolean blurred =
        close > 4L * group.spec.k() + 16 || widestMargin > 0.15f * Math.abs(group.bounds.scored());
    return blurred ? farthestClose : Float.NEGATIVE_INFINITY;
  }

  private void rerank(long most) throws IOException {
    NomineeList pool = group.pool;
    Bounds bounds = group.bounds;
    int[] order = pool.within(bounds.limit());
    int start = 0;
    int open = order.length;
    crowd = Math.max(crowd, (double) open / group.spec.k());
    while (start < open && start < most && !mayEndEarly()) {
      int wave =
          bounds.minScore() == Float.NEGATIVE_INFINITY
              ? Math.clamp(group.spec.k() - start, 1, batch.length)
              : WAVE;
      int end = Math.min(open, start + wave);
      score(order, start, end, most == Long.MAX_VALUE);
      start = end;
      bounds.reached(bounds.minScore());
      while (open > start && pool.lowerBounds[order[open - 1]] > bounds.limit()) {
        open--;
      }
    }
    pool.retain(order, start, open);
  }

  /** A search that is stopped still gives k hits, if it has so many nominees. */
  private boolean mayEndEarly() {
    return group.stop.getAsBoolean() && group.bounds.minScore() > Float.NEGATIVE_INFINITY;
  }

  /** Scores those at {@code order[start..end)} a stage at a time, so that their reads overlap. */
  private void score(int[] order, int start, int end, boolean inFull) throws IOException {
    NomineeList pool = group.pool;
    // Until there are k results, each is kept, and would have its floats read next.
    boolean exactly =
        group.bounds.minScore() == Float.NEGATIVE_INFINITY && needsFloats(order[start]);
    for (int i = start; i < end; i++) {
      runs.get(pool.segments[order[i]]).prefetchScore(pool.ords[order[i]], exactly);
    }
    while (start < end) {
      int first = start;
      int segment = pool.segments[order[start]];
      for (int i = start; i < end; i++) {
        int place = order[i];
        if (pool.segments[place] == segment) {
          batch[start - first] = pool.ords[place];
          order[i] = order[start];
          order[start++] = place;
        }
      }
      StageRun run = runs.get(segment);
      if (exactly) {
        run.rescoreExactly(batch, start - first, scores, errors);
      } else {
        run.rescore(batch, start - first, scores, errors);
      }
      for (int i = 0; i < start - first; i++) {
        if (run.isPrecise()) {
          checkEstimate(run, order[first + i], scores[i], errors[i], inFull);
        }
        keep(run, batch[i], scores[i], errors[i]);
      }
    }
  }

  /** Whether the finest codes of a nominee will probably be too coarse for its score. */
  private boolean needsFloats(int place) {
    NomineeList pool = group.pool;
    float distance = pool.distances[place];
    float error = runs.get(pool.segments[place]).finalError(distance - pool.lowerBounds[place]);
    float score = group.query.scoreAt(distance);
    return group.query.scoreAt(distance - error) - score > tolerance * score;
  }

  /** Holds the distance of a nominee's code against its score. */
  private void checkEstimate(StageRun run, int place, float score, float error, boolean inFull) {
    float distance = group.pool.distances[place];
    if (inFull) {
      close++;
      farthestClose = Math.max(farthestClose, distance);
      widestMargin = Math.max(widestMargin, distance - group.pool.lowerBounds[place]);
    }
    if (errorCheck.fails(distance, group.pool.lowerBounds[place], score, error, crowd)) {
      group.disproved.set(run.number());
    }
  }

  /** Keeps a vector if it competes. Its floats decide that if its codes cannot. */
  private void keep(StageRun run, int ord, float score, float error) throws IOException {
    float minScore = group.bounds.minScore();
    if (score + error < minScore) {
      return;
    } else if (error > 0 && (score - error <= minScore || error > tolerance * score)) {
      score = run.exactScore(ord);
      error = 0;
    }
    boolean better = score - error > minScore;
    if (better || (score == minScore && group.spec.allTies())) {
      Found hit = run.found(ord, score, error);
      group.found.add(hit);
      if (better) {
        group.bounds.score(Found.key(hit.source(), hit.root()), hit.least());
      }
    }
  }
}
