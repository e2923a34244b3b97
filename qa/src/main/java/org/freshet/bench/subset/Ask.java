package org.freshet.bench.subset;

import java.io.Serializable;
import org.freshet.bench.measure.SearchParameters;
import org.freshet.codec.Strategy;

/** Which query is sent, and with which settings. */
public sealed interface Ask extends Serializable {
  /** How many hits it asks for. */
  int k();

  /** Elasticsearch's own {@code knn}. */
  record Knn(SearchParameters effort) implements Ask {
    @Override
    public int k() {
      return SearchParameters.K;
    }
  }

  /** {@code subset_knn} with a target recall. */
  record AtRecall(int k, float recall, Strategy strategy) implements Ask {
    /** What a user gets who gives nothing but k, or else the strategy too. */
    static AtRecall byDefault(Strategy strategy) {
      return new AtRecall(SearchParameters.K, 0.95f, strategy);
    }
  }

  /** {@code subset_knn} with the defaults and an exponential decay from the newest document. */
  record Decayed(double halfLife) implements Ask {
    @Override
    public int k() {
      return SearchParameters.K;
    }
  }

  /** The same by {@code function_score} over a stock {@code knn} for so many nearest. */
  record DecayedAfter(double halfLife, int nearest) implements Ask {
    @Override
    public int k() {
      return SearchParameters.K;
    }
  }

  /** {@code subset_knn} with {@code num_candidates}. */
  record HandSet(int k, int candidates) implements Ask {}
}
