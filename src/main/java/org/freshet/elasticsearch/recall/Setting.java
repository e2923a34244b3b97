package org.freshet.elasticsearch.recall;

import java.util.List;
import java.util.Map;
import java.util.stream.DoubleStream;
import java.util.stream.Stream;
import org.elasticsearch.index.query.QueryBuilder;
import org.elasticsearch.search.vectors.KnnSearchBuilder;
import org.elasticsearch.search.vectors.KnnVectorQueryBuilder;
import org.freshet.elasticsearch.common.OptionValues;
import org.freshet.elasticsearch.query.VectorQueries;
import org.freshet.search.Effort;

/** One way to search, whose recall and cost are measured. */
record Setting(Effort effort) {
  private static final String TARGET = "target_recall";
  private static final String CANDIDATES = "num_candidates";

  /** Reads one element of {@code settings}, which refusals call {@code name}. */
  static Setting parse(String name, Object node, int k) {
    Map<?, ?> members = OptionValues.object(name, node, List.of(TARGET, CANDIDATES));
    if (members.size() != 1) {
      throw OptionValues.refusal(
          name, "an object with either [" + TARGET + "] or [" + CANDIDATES + "]", node);
    }
    if (members.containsKey(CANDIDATES)) {
      return candidates(
          OptionValues.integer(
              name + "." + CANDIDATES,
              members.get(CANDIDATES),
              k,
              KnnSearchBuilder.NUM_CANDS_LIMIT));
    }
    float recall = OptionValues.number(name + "." + TARGET, members.get(TARGET));
    if (!(recall > 0 && recall <= 1)) {
      throw OptionValues.refusal(name + "." + TARGET, "above 0 and at most 1", members.get(TARGET));
    }
    return target(recall);
  }

  /**
   * Three targets and three numbers of candidates, the least of which is the default of {@code
   * knn}.
   */
  static List<Setting> defaults(int k) {
    Stream<Setting> targets = Stream.of(0.9f, 0.95f, 0.99f).map(Setting::target);
    Stream<Setting> candidates =
        DoubleStream.of(KnnSearchBuilder.NUM_CANDS_MULTIPLICATIVE_FACTOR, 5, 20)
            .map(factor -> Math.min(factor * k, KnnSearchBuilder.NUM_CANDS_LIMIT))
            .mapToObj(count -> candidates((int) Math.round(count)));
    return Stream.concat(targets, candidates).toList();
  }

  private static Setting target(float recall) {
    return new Setting(new Effort.TargetRecall(recall));
  }

  private static Setting candidates(int count) {
    return new Setting(new Effort.Candidates(count));
  }

  /** The query that a user would send for so many hits. */
  QueryBuilder query(String field, float[] vector, int hits, List<QueryBuilder> filters) {
    return switch (effort) {
      case Effort.TargetRecall _ -> VectorQueries.subsetKnn(field, vector, hits, effort, filters);
      case Effort.Candidates(int count) ->
          new KnnVectorQueryBuilder(field, vector, hits, Math.max(hits, count), null, null, null)
              .addFilterQueries(filters);
    };
  }

  /** As a request writes it. */
  Map<String, Object> toMap() {
    return switch (effort) {
      case Effort.TargetRecall(float recall) -> Map.of(TARGET, recall);
      case Effort.Candidates(int count) -> Map.of(CANDIDATES, count);
    };
  }
}
