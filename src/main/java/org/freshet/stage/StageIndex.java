package org.freshet.stage;

import java.io.IOException;
import java.util.function.IntPredicate;
import org.apache.lucene.util.Bits;
import org.freshet.Internal;
import org.freshet.graph.Opening;

/** The part of a {@link StageSearcher} that finds candidates without measuring every code. */
@Internal
public interface StageIndex {
  /**
   * What to find.
   *
   * @param k how many accepted vectors
   * @param keep how many to hand over if they are met on the way, for re-ranking
   * @param recall the recall to reach; with 0 the search does on average the work of one {@code k}
   *     wide
   * @param maxWidth the widest that the search may get, at least {@code keep}. Without room here, a
   *     search with no recall is exactly {@code k} wide for every query.
   * @param bound a distance that results elsewhere have reached, or infinity
   * @param opening how to walk, if the index is a graph
   */
  record Target(int k, int keep, float recall, int maxWidth, float bound, Opening opening) {}

  /**
   * The expected cost of a search, or infinity if the index cannot reach the recall.
   *
   * @param hits how many accepted vectors it is expected to supply; with no recall, its width
   * @param share the part of all ordinals that are accepted
   */
  double cost(double hits, double share, float recall);

  /**
   * Adds what the index finds to {@code nearest}, nearest first.
   *
   * @param accept the ordinals that count, or null for all
   * @param share the part of all ordinals that it accepts
   * @param budget the search gives up once it has cost this much, or expects to cost as much again
   * @param goOn is told now and then how many more codes were measured, and may end the search
   * @return false if the index gave up, or cannot be trusted with this query
   */
  boolean search(
      Target target,
      Bits accept,
      double share,
      double budget,
      IntPredicate goOn,
      Candidates nearest)
      throws IOException;
}
