package org.freshet.elasticsearch.pairs.coordinator;

import java.util.List;
import java.util.Optional;
import org.freshet.elasticsearch.common.OptionValues;
import org.freshet.elasticsearch.common.job.Body;
import org.freshet.elasticsearch.pairs.model.Criterion;

/** What joins and groupings take alike. */
final class PairsOptions {
  /** The most pairs, groups or partners that can be asked for, as for a search's hits. */
  static final int MAX_SIZE = 10_000;

  /** What their tasks count. */
  static final List<String> COUNTERS = List.of("documents", "pairs");

  private PairsOptions() {}

  /** The members {@code similarity}, {@code k} and {@code exact}; absent without the first two. */
  static Optional<Criterion> criterion(Body body) {
    Optional<Float> similarity =
        body.has("similarity")
            ? Optional.of(OptionValues.finiteNumber("similarity", body.members().get("similarity")))
            : Optional.empty();
    if (body.has("k")) {
      int k = OptionValues.integer("k", body.members().get("k"), 1, MAX_SIZE);
      return Optional.of(new Criterion.Nearest(k, similarity, exact(body)));
    }
    boolean exact = exact(body);
    return similarity.map(least -> new Criterion.Within(least, exact));
  }

  private static boolean exact(Body body) {
    return body.has("exact") && OptionValues.bool("exact", body.members().get("exact"));
  }
}
