package org.freshet.elasticsearch.query;

import java.io.IOException;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.elasticsearch.xcontent.XContentParser;
import org.freshet.codec.Strategy;
import org.freshet.codec.Traversal;
import org.freshet.elasticsearch.common.OptionValues;
import org.freshet.elasticsearch.common.WireVersions;
import org.freshet.search.Effort;

/** Reads one {@code subset_knn} object. */
final class SubsetKnnParser extends ClauseParser<SubsetKnnQueryBuilder> {
  private static final List<String> KEYS =
      List.of(
          "k",
          "target_recall",
          "num_candidates",
          Scoring.SIMILARITY,
          DecayOptions.NAME,
          "strategy",
          Traversals.NAME);
  private static final List<String> STRATEGIES =
      Arrays.stream(Strategy.values()).map(SubsetKnnQueryBuilder::nameOf).toList();

  private final Map<String, Object> scoring = new HashMap<>();
  private Integer k;
  private Effort.TargetRecall recall;
  private Effort.Candidates candidates;
  private Strategy strategy = Strategy.AUTO;
  private Traversal traversal = Traversal.DEFAULT;

  private SubsetKnnParser(XContentParser parser, WireVersions wire) {
    super(parser, wire);
  }

  static SubsetKnnQueryBuilder parse(XContentParser parser, WireVersions wire) throws IOException {
    return new SubsetKnnParser(parser, wire).parse(SubsetKnnQueryBuilder.NAME, KEYS);
  }

  @Override
  void read(String key, Object value) {
    switch (key) {
      case "k" -> k = count(key, value);
      case "target_recall" -> recall = new Effort.TargetRecall(OptionValues.number(key, value));
      case "num_candidates" -> candidates = new Effort.Candidates(count(key, value));
      case Scoring.SIMILARITY, DecayOptions.NAME -> {
        wire.require("[" + key + "]");
        scoring.put(key, value);
      }
      case "strategy" ->
          strategy =
              Strategy.valueOf(OptionValues.oneOf(key, value, STRATEGIES).toUpperCase(Locale.ROOT));
      default -> traversal = Traversals.parse(value);
    }
  }

  private static int count(String key, Object value) {
    return OptionValues.integer(key, value, 1, SubsetKnnQueryBuilder.MAX_K);
  }

  @Override
  SubsetKnnQueryBuilder build(VectorClause clause) {
    if (recall != null && candidates != null) {
      throw new IllegalArgumentException(
          "takes [target_recall] or [num_candidates] but was given both, [%s] and [%s]"
              .formatted(recall.recall(), candidates.count()));
    }
    if (k != null && candidates != null && candidates.count() < k) {
      throw OptionValues.refusal(
          "num_candidates", "at least [k], which is " + k + ",", candidates.count());
    }
    Effort effort = recall != null ? recall : candidates != null ? candidates : Effort.DEFAULT;
    return new SubsetKnnQueryBuilder(
        clause, Scoring.parse(scoring), k, effort, strategy, traversal);
  }
}
