package org.freshet.bench.subset;

import java.io.Serializable;
import org.freshet.bench.measure.Effort;
import org.freshet.codec.Strategy;

/** Which query is sent, and with which settings. */
public sealed interface Ask extends Serializable {
  /** How many hits it asks for. */
  int k();

  /** Elasticsearch's own {@code knn}. */
  record Knn(Effort effort) implements Ask {
    @Override
    public int k() {
      return Effort.K;
    }
  }

  /** {@code subset_knn} with a target recall. */
  record Target(int k, float recall, Strategy strategy) implements Ask {
    /** What a user gets who gives nothing but k, or else the strategy too. */
    static Target byDefault(Strategy strategy) {
      return new Target(Effort.K, 0.95f, strategy);
    }
  }

  /** {@code subset_knn} with {@code num_candidates}. */
  record HandSet(int k, int candidates) implements Ask {}
}
