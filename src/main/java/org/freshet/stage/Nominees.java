package org.freshet.stage;

import java.io.IOException;
import java.util.function.Supplier;
import org.apache.lucene.util.Bits;
import org.freshet.Internal;

/**
 * Where the search of one stage hands in the codes that it measures, and learns how far the
 * searches of all stages have got. Distances are those of the query's geometry.
 */
@Internal
public interface Nominees {
  /** Takes the batch that the stage's searcher has just measured, and leaves the arrays alone. */
  void offer(int[] ords, float[] distances, int count) throws IOException;

  /** Counts codes that were measured more roughly, and not offered. */
  void skimmed(int count);

  /**
   * The object of a type that the stages under these bounds have in common, so that they can be
   * searched as one. The first to ask supplies it.
   */
  <T> T shared(Class<T> type, Supplier<T> first);

  /** The estimated distance of the last result, around which an index should look. It can rise. */
  float cut();

  /** A distance beyond which no vector is a result. It never rises. */
  float limit();

  /** How many standard deviations the distance of a code is allowed to be off. */
  float confidence();

  /** The ordinals that may count, or null for all. Others may be offered, to no effect. */
  Bits accepted();

  /** The share of the codes near enough to count that the filter has accepted so far. */
  double localSelectivity();

  /** How many of this stage's vectors are known to be results. */
  int results();

  /** Whether the search is to end now. A piece of work that may be long asks. */
  boolean isStopped();
}
