package org.freshet.elasticsearch.common.job;

import java.io.IOException;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.elasticsearch.common.Strings;
import org.elasticsearch.common.xcontent.XContentHelper;
import org.elasticsearch.common.xcontent.support.XContentMapValues;
import org.elasticsearch.core.TimeValue;
import org.elasticsearch.index.query.AbstractQueryBuilder;
import org.elasticsearch.index.query.BoolQueryBuilder;
import org.elasticsearch.index.query.QueryBuilder;
import org.elasticsearch.transport.RemoteClusterAware;
import org.elasticsearch.xcontent.XContentParser;
import org.elasticsearch.xcontent.XContentParserConfiguration;
import org.freshet.Internal;
import org.freshet.elasticsearch.common.BoundedValue;
import org.freshet.elasticsearch.common.OptionValues;

/** The members of a request's body, or of an object in it. Refusals name the member. */
@Internal
public record Body(String prefix, Map<String, Object> members, XContentParserConfiguration config) {
  /** Leaves each side room for filters of several times {@code index.max_terms_count}. */
  public static final int MAX_VALUES = 500_000;

  /** How long a point in time may go unused, unless the request says. */
  public static final TimeValue DEFAULT_KEEP_ALIVE = TimeValue.timeValueMinutes(5);

  /** The body that a new parser holds. */
  public static Body of(XContentParser parser, XContentParserConfiguration config)
      throws IOException {
    return new Body("", BoundedValue.body(parser, MAX_VALUES), config);
  }

  public boolean has(String key) {
    return members.containsKey(key);
  }

  /** Throws for a member that is not among {@code keys}. */
  public void allowOnly(String... keys) {
    Map<String, Object> named = new HashMap<>();
    members.forEach((key, value) -> named.put(prefix + key, value));
    OptionValues.allowOnly(named, Arrays.stream(keys).map(key -> prefix + key).toList());
  }

  /** A member that is required. */
  public String text(String key) {
    if (!has(key)) {
      throw new IllegalArgumentException("[" + prefix + key + "] is required");
    }
    return OptionValues.text(prefix + key, members.get(key));
  }

  public int integer(String key, int otherwise, int min, int max) {
    return has(key) ? OptionValues.integer(prefix + key, members.get(key), min, max) : otherwise;
  }

  /** A member that is an object, if it is there. */
  public Optional<Body> object(String key) {
    if (!has(key)) {
      return Optional.empty();
    } else if (!(members.get(key) instanceof Map<?, ?>)) {
      throw OptionValues.refusal(prefix + key, "an object", members.get(key));
    }
    return Optional.of(
        new Body(
            prefix + key + ".", XContentMapValues.nodeMapValue(members.get(key), key), config));
  }

  /** Names of indices, in a list or between commas. */
  public String[] indices(String key) {
    List<?> names =
        members.get(key) instanceof List<?> list && !list.isEmpty() ? list : List.of(text(key));
    return local(
        names.stream()
            .flatMap(
                name ->
                    Arrays.stream(
                        Strings.splitStringByCommaToArray(OptionValues.text(prefix + key, name))))
            .toArray(String[]::new));
  }

  /** Returns the names, unless one is of another cluster. */
  static String[] local(String[] indices) {
    for (String index : indices) {
      if (RemoteClusterAware.isRemoteIndexName(index)) {
        throw new IllegalArgumentException(
            "the request must stay within one cluster, but [" + index + "] is of another");
      }
    }
    return indices;
  }

  /** How long the point in time may go unused. */
  public TimeValue keepAlive() {
    TimeValue time =
        has("keep_alive")
            ? TimeValue.parseTimeValue(text("keep_alive"), "keep_alive")
            : DEFAULT_KEEP_ALIVE;
    if (time.millis() < 1000) {
      throw OptionValues.refusal("keep_alive", "at least 1s", members.get("keep_alive"));
    }
    return time;
  }

  /** The member {@code filter}, which is a query or a list of them; null if it is absent. */
  public QueryBuilder filter() throws IOException {
    if (!has("filter")) {
      return null;
    }
    Object given = members.get("filter");
    BoolQueryBuilder all = new BoolQueryBuilder();
    for (Object query : given instanceof List<?> list ? list : Collections.singletonList(given)) {
      if (!(query instanceof Map<?, ?>)) {
        throw OptionValues.refusal(prefix + "filter", "a query or a list of queries", query);
      }
      try (XContentParser parser =
          XContentHelper.mapToXContentParser(
              config, XContentMapValues.nodeMapValue(query, "filter"))) {
        all.filter(AbstractQueryBuilder.parseTopLevelQuery(parser));
      }
    }
    return all;
  }
}
