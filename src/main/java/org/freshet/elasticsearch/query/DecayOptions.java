package org.freshet.elasticsearch.query;

import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.elasticsearch.ElasticsearchParseException;
import org.elasticsearch.core.TimeValue;
import org.elasticsearch.index.mapper.DateFieldMapper;
import org.elasticsearch.index.mapper.DateFieldMapper.DateFieldType;
import org.elasticsearch.index.mapper.MappedFieldType;
import org.elasticsearch.index.query.SearchExecutionContext;
import org.freshet.elasticsearch.common.OptionValues;
import org.freshet.elasticsearch.common.VectorScope;
import org.freshet.search.Decay;

/**
 * A query's {@code decay}. Its members mean what they do in {@code function_score}.
 *
 * @param origin a date or date math
 */
record DecayOptions(
    String field,
    String origin,
    TimeValue scale,
    TimeValue offset,
    double decay,
    Decay.Curve function) {
  static final String NAME = "decay";

  private static final List<String> KEYS =
      List.of("field", "origin", "scale", "offset", "decay", "function");
  private static final List<String> FUNCTIONS =
      Stream.of(Decay.Curve.values()).map(DecayOptions::nameOf).toList();

  static DecayOptions parse(Object node) {
    Map<Object, Object> members =
        new HashMap<>(
            Map.of(
                "field",
                TimeRange.DEFAULT_FIELD,
                "origin",
                "now",
                "offset",
                "0d",
                "decay",
                0.5,
                "function",
                "exp"));
    members.putAll(OptionValues.object(NAME, node, KEYS));
    if (!members.containsKey("scale")) {
      throw new IllegalArgumentException("[decay.scale] is required");
    }
    Object given = members.get("decay");
    float rounded = OptionValues.number("decay.decay", given);
    if (!(rounded > 0 && rounded < 1)) {
      throw OptionValues.refusal("decay.decay", "above 0 and below 1", given);
    }
    String function = OptionValues.oneOf("decay.function", members.get("function"), FUNCTIONS);
    return new DecayOptions(
        OptionValues.text("decay.field", members.get("field")),
        OptionValues.text("decay.origin", members.get("origin")),
        time("scale", members.get("scale"), 1),
        time("offset", members.get("offset"), 0),
        Double.parseDouble(given.toString()),
        Decay.Curve.valueOf(function.toUpperCase(Locale.ROOT)));
  }

  private static TimeValue time(String key, Object node, long leastMillis) {
    String allowed = "a time of at least " + leastMillis + "ms, such as [3d] or [12h],";
    TimeValue time;
    try {
      time = TimeValue.parseTimeValue(String.valueOf(node), key);
    } catch (IllegalArgumentException _) {
      throw OptionValues.refusal(NAME + "." + key, allowed, node);
    }
    if (time.millis() < leastMillis) {
      throw OptionValues.refusal(NAME + "." + key, allowed, node);
    }
    return time;
  }

  private static String nameOf(Decay.Curve function) {
    return function.name().toLowerCase(Locale.ROOT);
  }

  /** As a request writes it. */
  Map<String, Object> toMap() {
    return new TreeMap<>(
        Map.of(
            "field",
            field,
            "origin",
            origin,
            "scale",
            scale.getStringRep(),
            "offset",
            offset.getStringRep(),
            "decay",
            decay,
            "function",
            nameOf(function)));
  }

  /** The decay in one shard's terms. Throws unless the field has dates that it can read. */
  Decay resolve(SearchExecutionContext context, VectorScope scope) {
    MappedFieldType type = context.getFieldType(field);
    if (type == null) {
      throw new IllegalArgumentException(
          "[decay] needs a field of type [date] or [date_nanos], but ["
              + field
              + "] is not mapped");
    }
    DateFieldType dates = TimeRange.datesOf(NAME, field, type, context);
    if (!dates.hasDocValues()) {
      throw new IllegalArgumentException("[decay] reads doc values, but [" + field + "] has none");
    }
    long start;
    try {
      // This reads "now" from the context, which then keeps the request out of the request cache.
      start = dates.parseToLong(origin, false, null, null, context::nowInMillis);
    } catch (ElasticsearchParseException | IllegalArgumentException e) {
      throw new IllegalArgumentException(
          "invalid [decay.origin] on field [%s]: %s".formatted(field, e.getMessage()), e);
    }
    double unit =
        dates.resolution() == DateFieldMapper.Resolution.NANOSECONDS ? TimeValue.NSEC_PER_MSEC : 1;
    return new Decay(
        dates.name(),
        function,
        start,
        unit * offset.millis(),
        unit * scale.millis(),
        decay,
        scope.holdersOf(dates.name()));
  }
}
