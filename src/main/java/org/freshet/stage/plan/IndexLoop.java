package org.freshet.stage.plan;

import java.io.IOException;
import java.util.List;
import org.apache.lucene.search.TaskExecutor;
import org.freshet.quantize.PreparedQuery;
import org.freshet.stage.Goal;
import org.freshet.stage.IndexSearch;
import org.freshet.stage.StageIndex;
import org.freshet.stage.StopPolicy;
import org.freshet.stage.Threshold;
import org.freshet.stage.Trace;
import org.freshet.stage.Watchlist;

/**
 * The one loop of every search of an index: examine more vectors, tighten the threshold, and ask
 * the stop policy. Each turn uses up some of the index, so the loop is bounded by its size.
 */
final class IndexLoop {
  /** What a search for the nearest and that of a range do differently. */
  interface Client extends Threshold {
    PreparedQuery query();

    /** Whether there are as many results as there have to be. */
    boolean isFull();

    /**
     * Looks at the search after a turn, and says whether a scan should take over.
     *
     * @param enough whether only the work that is owed is left
     */
    boolean givesUp(IndexSearch search, Watchlist watchlist, boolean enough) throws IOException;
  }

  /**
   * A turn adds at least this share to the vectors examined, and more the farther off the end is.
   */
  private static final double MIN_GROWTH = 0.2;

  /** A turn examines at most so many vectors, so that a timeout is seen. */
  private static final int MAX_STEP = 1 << 17;

  private IndexLoop() {}

  /**
   * Searches indexes of one family as one.
   *
   * @return whether it reached the goal, and was neither stopped nor given up
   */
  static boolean run(
      List<StageIndex.Member> members, StopPolicy policy, Client client, TaskExecutor executor)
      throws IOException {
    StageIndex.Family family = members.getFirst().index().family();
    Goal goal = members.getFirst().demand().goal();
    Watchlist watchlist = new Watchlist(members.getFirst().demand().k());
    IndexSearch search =
        family
            .opener()
            .open(members, new StageIndex.Context(client.query(), client, watchlist, executor));
    long vectors = search.size();
    double budget = 0;
    for (StageIndex.Member member : members) {
      budget += member.index().budget(member.demand());
    }
    double excess = Double.POSITIVE_INFINITY;
    while (!client.isStopped()) {
      double growth = Math.clamp(MIN_GROWTH * Math.log1p(excess), MIN_GROWTH, 1);
      double step = Math.max(growth * watchlist.examined(), 2 * watchlist.least());
      if (!search.advance((int) Math.min(step, MAX_STEP), excess <= 1)) {
        return !client.isStopped();
      }
      client.tighten();
      float threshold = client.get();
      double share = Math.clamp((double) watchlist.examined() / vectors, 1.0 / vectors, 1);
      Trace trace =
          watchlist.trace(threshold, share, search.contrast(threshold), search.ownMisses());
      if (client.isFull()) {
        excess = watchlist.examined() < budget ? policy.excess(family.name(), trace, goal) : 0;
      }
      if (client.givesUp(search, watchlist, excess <= 1)) {
        return false;
      }
    }
    return false;
  }
}
