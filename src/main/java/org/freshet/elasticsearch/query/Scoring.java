package org.freshet.elasticsearch.query;

import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import org.elasticsearch.index.query.SearchExecutionContext;
import org.freshet.elasticsearch.common.OptionValues;
import org.freshet.elasticsearch.common.VectorField;
import org.freshet.elasticsearch.common.VectorScope;
import org.freshet.search.Decay;
import org.freshet.search.Radius;

/** What a {@code subset_knn} does with the scores of its vectors. */
record Scoring(Optional<Float> similarity, Optional<DecayOptions> decay) {
  static final String SIMILARITY = "similarity";

  /** Takes them as they are. */
  static final Scoring PLAIN = new Scoring(Optional.empty(), Optional.empty());

  /** Reads what {@link #toMap} gave. */
  static Scoring parse(Map<?, ?> members) {
    return new Scoring(
        members.containsKey(SIMILARITY)
            ? Optional.of(OptionValues.finiteNumber(SIMILARITY, members.get(SIMILARITY)))
            : Optional.empty(),
        members.containsKey(DecayOptions.NAME)
            ? Optional.of(DecayOptions.parse(members.get(DecayOptions.NAME)))
            : Optional.empty());
  }

  /** Its members of the query's object. */
  Map<String, Object> toMap() {
    Map<String, Object> members = new TreeMap<>();
    similarity.ifPresent(least -> members.put(SIMILARITY, least));
    decay.ifPresent(options -> members.put(DecayOptions.NAME, options.toMap()));
    return members;
  }

  /** Throws for a similarity that the field cannot have. */
  Radius radius(VectorField field) {
    return similarity
        .map(least -> new Radius(field.metric(), least))
        .orElseGet(() -> Radius.everything(field.metric()));
  }

  /** Null if there is none. */
  Decay decay(SearchExecutionContext context, VectorField field) {
    return decay
        .map(options -> options.resolve(context, VectorScope.of(context, field.name())))
        .orElse(null);
  }
}
