package org.freshet.elasticsearch.recall;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.elasticsearch.index.query.QueryBuilder;
import org.elasticsearch.xcontent.XContentParser;
import org.elasticsearch.xcontent.XContentParserConfiguration;
import org.freshet.elasticsearch.common.BoundedValue;
import org.freshet.elasticsearch.common.OptionValues;
import org.freshet.elasticsearch.common.job.Body;

/**
 * The body of a request.
 *
 * @param vectors empty if the queries are sampled
 * @param sample 0 if the queries are given
 * @param filter null for all documents
 * @param settings empty if they were left out
 */
record RecallRequest(
    String field,
    int k,
    List<float[]> vectors,
    int sample,
    QueryBuilder filter,
    List<Setting> settings) {
  private static final int DEFAULT_K = 10;

  /** Chosen, not fitted. It leaves the default settings room below the limit on candidates. */
  private static final int MAX_K = 1000;

  /** Chosen, not fitted: enough to draw a curve. */
  private static final int MAX_SETTINGS = 20;

  static RecallRequest parse(XContentParser parser, XContentParserConfiguration config)
      throws IOException {
    Map<String, Object> members =
        BoundedValue.body(
            parser, Body.MAX_VALUES, Map.of(QueryVectors.NAME, () -> QueryVectors.parse(parser)));
    Body body = new Body("", members, config);
    body.allowOnly("field", "k", QueryVectors.NAME, "sample", "filter", "settings");
    String field = body.text("field");
    int k = body.integer("k", DEFAULT_K, 1, MAX_K);
    int sample = body.integer("sample", 0, 1, QueryVectors.MAX_COUNT);
    List<Setting> settings =
        body.has("settings") ? settings(members.get("settings"), k) : List.of();
    if (body.has(QueryVectors.NAME) == body.has("sample")) {
      throw new IllegalArgumentException(
          "a measurement of recall takes [query_vectors] or [sample] but was given "
              + (body.has("sample") ? "both" : "neither"));
    }
    List<float[]> vectors =
        members.get(QueryVectors.NAME) instanceof QueryVectors given ? given.all() : List.of();
    return new RecallRequest(field, k, vectors, sample, body.filter(), settings);
  }

  private static List<Setting> settings(Object node, int k) {
    if (!(node instanceof List<?> given) || given.isEmpty() || given.size() > MAX_SETTINGS) {
      throw OptionValues.refusal("settings", "a list of 1 to " + MAX_SETTINGS + " objects", node);
    }
    List<Setting> settings = new ArrayList<>();
    for (Object each : given) {
      settings.add(Setting.parse("settings[" + settings.size() + "]", each, k));
    }
    return settings;
  }

  /** How many queries are asked for. A sample has fewer if there are fewer documents. */
  int queries() {
    return Math.max(sample, vectors.size());
  }

  List<QueryBuilder> filters() {
    return Optional.ofNullable(filter).stream().toList();
  }

  /** Those that were given, or else the usual ones. */
  List<Setting> settingsOrDefaults() {
    return settings.isEmpty() ? Setting.defaults(k) : settings;
  }
}
