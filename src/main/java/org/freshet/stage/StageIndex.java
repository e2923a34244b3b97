package org.freshet.stage;

import java.io.IOException;
import java.util.List;
import org.apache.lucene.search.TaskExecutor;
import org.freshet.Internal;
import org.freshet.quantize.PreparedQuery;

/**
 * The part of a {@link StageSearcher} that finds the near codes without measuring all. It takes
 * part in one search at a time.
 */
@Internal
public interface StageIndex {
  /** One index's part in a search. */
  record Member(StageIndex index, Demand demand, Candidates candidates) {}

  /**
   * What all members of a search share.
   *
   * @param executor may take parts of a long turn
   */
  record Context(
      PreparedQuery query, Threshold threshold, Watchlist watchlist, TaskExecutor executor) {}

  /**
   * Indexes that can be searched as one.
   *
   * @param name selects the coefficients of the {@link StopPolicy}
   */
  record Family(String name, Opener opener) {}

  /** Starts the search of a family. */
  interface Opener {
    /**
     * Starts a search whose stages all have the query set.
     *
     * @param members at least one, and all of this family
     */
    IndexSearch open(List<Member> members, Context context) throws IOException;
  }

  /** Sign codes in the order of the ordinals, by which any subset can be scanned. */
  interface SignRows {
    /** The {@link Costs cost} of starting a scan, which stages that are scanned together share. */
    double setupCost();

    /** That of one code, in order. */
    double codeCost();

    /**
     * Scans some ordinals of stages of this family, and offers the vectors that may be results.
     *
     * @param budget what it may cost before it asks for a scan of the finer codes instead
     */
    void scan(
        List<Member> members,
        List<Ordinals> subsets,
        PreparedQuery query,
        Threshold threshold,
        double budget)
        throws IOException;
  }

  /** Null if it has none. */
  default SignRows signRows() {
    return null;
  }

  /** The same object for all indexes that can be searched together with this one. */
  Family family();

  /** The expected {@link Costs cost} of a search; infinite if the index cannot reach the goal. */
  double cost(Demand demand);

  /** How many of its vectors the goal's candidates pay for examining; infinite under a target. */
  double budget(Demand demand);

  /** What a search costs more if the filter is asked only afterwards. */
  default double deferralCost(Demand demand) {
    return 0;
  }
}
