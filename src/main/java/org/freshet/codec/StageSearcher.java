package org.freshet.codec;

import java.io.IOException;
import org.apache.lucene.internal.hppc.IntArrayList;
import org.apache.lucene.util.Bits;
import org.freshet.quantize.Distances;

/**
 * What an index type offers a search: distances on its codes, which is all that a scan needs; its
 * index, with what that costs; and final scores. It serves one query after another.
 */
interface StageSearcher extends Distances {
  /** Starts on a query, which must not change until the next. */
  void setQuery(float[] query) throws IOException;

  /** Sets the final scores of {@code ords[0..count)}, at most {@code Rows.MAX_BATCH}. */
  void rescore(int[] ords, int count, float[] scores) throws IOException;

  /**
   * How many codes the index is expected to measure to find {@code k} vectors, when a filter
   * accepts the given share of them. Infinite without an index.
   */
  double expectedVisits(int k, double acceptedShare);

  /** How many scanned codes cost as much as one that the index measures. */
  double visitCost();

  /**
   * Adds to {@code nearest} the {@code k} nearest accepted ordinals that the index finds, and some
   * spares for re-ranking; fewer only if there are no more.
   *
   * @param accept the ordinals that count, or null for all
   * @return false if the index gave up, or cannot be trusted with this query
   */
  boolean searchIndex(int k, Bits accept, long maxVisits, IntArrayList nearest) throws IOException;

  /** How many codes the last {@link #searchIndex} measured. */
  int visits();
}
