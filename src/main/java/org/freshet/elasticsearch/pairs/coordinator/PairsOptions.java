package org.freshet.elasticsearch.pairs.coordinator;

import java.io.IOException;
import java.util.List;
import java.util.Optional;
import org.elasticsearch.index.query.BoolQueryBuilder;
import org.elasticsearch.index.query.ExistsQueryBuilder;
import org.freshet.elasticsearch.common.OptionValues;
import org.freshet.elasticsearch.common.job.Body;
import org.freshet.elasticsearch.pairs.model.Criterion;
import org.freshet.elasticsearch.pairs.model.Scope;
import org.freshet.elasticsearch.query.VectorQueries;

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

  /** The member {@code partition_by}. */
  static Optional<String> partitionBy(Body body) {
    return body.has("partition_by") ? Optional.of(body.text("partition_by")) : Optional.empty();
  }

  /**
   * The members {@code filter} and {@code time_range}.
   *
   * @param now in milliseconds. It stays the same for all steps and pages.
   */
  static Scope scope(Body body, String field, Optional<String> partitionBy, long now)
      throws IOException {
    if (!body.has("time_range") && partitionBy.isEmpty()) {
      return new Scope(field, body.filter());
    }
    BoolQueryBuilder all = new BoolQueryBuilder();
    Optional.ofNullable(body.filter()).ifPresent(all::filter);
    partitionBy.map(ExistsQueryBuilder::new).ifPresent(all::filter);
    Optional<String> timeField = Optional.empty();
    if (body.has("time_range")) {
      all.filter(VectorQueries.timeRange(body.members().get("time_range"), now));
      timeField = Optional.of(VectorQueries.timeField(body.members().get("time_range")));
    }
    return new Scope(field, all, timeField, partitionBy);
  }

  private static boolean exact(Body body) {
    return body.has("exact") && OptionValues.bool("exact", body.members().get("exact"));
  }
}
