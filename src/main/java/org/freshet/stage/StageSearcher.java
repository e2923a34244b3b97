package org.freshet.stage;

import java.io.IOException;
import org.freshet.Internal;
import org.freshet.quantize.Distances;
import org.freshet.quantize.PreparedQuery;

/**
 * What an index type offers a search: distances on its codes, which is all that a scan needs; final
 * scores; and its index. It serves one query after another.
 */
@Internal
public interface StageSearcher extends Distances {
  /** Starts on a query, which is prepared for the stage's geometry. */
  void setQuery(PreparedQuery query) throws IOException;

  /**
   * Picks from the batch that was just measured the codes whose vectors may lie within a limit.
   *
   * @param z how many standard deviations a distance may be off
   * @param picks receives them
   */
  void pick(int[] ords, float[] distances, int count, float limit, float z, Picks picks)
      throws IOException;

  /** The same however the errors point, so that it picks more. */
  void pickForCertain(int[] ords, float[] distances, int count, float limit, Picks picks)
      throws IOException;

  /**
   * Scores {@code ords[0..count)}, at most {@code Rows.MAX_BATCH}, from their finest codes, or from
   * their floats if there are no finer codes than those that were measured.
   *
   * @param z how many standard deviations a score may be off; infinite for however it is
   * @param errors receives the most that each then differs from its {@link #exactScore}
   */
  void rescore(int[] ords, int count, float z, float[] scores, float[] errors) throws IOException;

  /** The score of a vector's floats, or of its decoded form if the stage has none. */
  float exactScore(int ord) throws IOException;

  /** As {@link #rescore}, with each {@link #exactScore} and no error. */
  default void rescoreExactly(int[] ords, int count, float[] scores, float[] errors)
      throws IOException {
    for (int i = 0; i < count; i++) {
      scores[i] = exactScore(ords[i]);
      errors[i] = 0;
    }
  }

  /** About the share of a measured distance's error that {@link #rescore} leaves. */
  default float errorLeft() {
    return 0;
  }

  /** Has the disk start on what {@link #measure} reads of a vector, unless that is in memory. */
  default void request(int ord) throws IOException {}

  /** Brings the same into the processor's cache. */
  default void prefetch(int ord) {}

  /** As {@link #request}, for a score that is exact or from the finest codes. */
  default void requestScore(int ord, boolean exactly) throws IOException {}

  /** As {@link #prefetch}, for such a score. */
  default void prefetchScore(int ord, boolean exactly) {}

  /** The {@link Costs cost} of scanning one code. */
  double scanCost();

  /** Whether its distances are so rough that they take {@link Confidence#rough}. */
  default boolean isCoarse() {
    return false;
  }

  /** The index, or null if the stage has none. */
  StageIndex index();
}
