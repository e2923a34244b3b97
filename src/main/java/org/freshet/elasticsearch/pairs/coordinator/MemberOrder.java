package org.freshet.elasticsearch.pairs.coordinator;

import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import org.apache.lucene.util.BytesRef;
import org.elasticsearch.index.mapper.IdFieldMapper;
import org.freshet.elasticsearch.common.OptionValues;
import org.freshet.elasticsearch.common.job.Body;
import org.freshet.elasticsearch.common.job.ShardKey;
import org.freshet.elasticsearch.pairs.model.SortKey;

/**
 * The order of the members within a group, which a grouping takes as {@code sort}. Whatever it
 * leaves tied goes by {@code _id}.
 *
 * @param given whether the request names the fields, which must then be mapped
 */
record MemberOrder(List<Rule> rules, boolean given) {
  /** Each costs a value for every member. Chosen, not fitted. */
  private static final int MAX_RULES = 16;

  private static final MemberOrder OLDEST_FIRST =
      new MemberOrder(List.of(Rule.ascending("@timestamp")), false);

  /** One field of the order. */
  record Rule(SortKey key, boolean descending, boolean missingFirst) {
    static Rule ascending(String field) {
      return new Rule(new SortKey(field, false), false, false);
    }

    /** Ids have no values by document, and are fetched in any case. */
    boolean isById() {
      return key.field().equals(IdFieldMapper.NAME);
    }

    /** Compares values of the key, of which a missing one is null. */
    Comparator<BytesRef> comparator() {
      Comparator<BytesRef> present =
          descending ? Comparator.reverseOrder() : Comparator.naturalOrder();
      return missingFirst ? Comparator.nullsFirst(present) : Comparator.nullsLast(present);
    }
  }

  static MemberOrder of(Body body) {
    if (!body.has("sort")) {
      return OLDEST_FIRST;
    }
    Object sort = body.members().get("sort");
    List<?> entries = sort instanceof List<?> list ? list : Collections.singletonList(sort);
    if (entries.isEmpty() || entries.size() > MAX_RULES) {
      throw OptionValues.refusal("sort", "a list of 1 to " + MAX_RULES + " fields", sort);
    }
    return new MemberOrder(entries.stream().map(MemberOrder::rule).toList(), true);
  }

  /** Reads the forms of a search: a name, a name with its order, or a name with its options. */
  private static Rule rule(Object entry) {
    if (entry instanceof String field && !field.isEmpty()) {
      return Rule.ascending(field);
    }
    if (!(entry instanceof Map<?, ?> named) || named.size() != 1) {
      throw OptionValues.refusal(
          "sort", "a list of names of fields, or of objects that each name one", entry);
    }
    String field = OptionValues.text("sort", named.keySet().iterator().next());
    String path = "sort." + field;
    Map<?, ?> options =
        named.get(field) instanceof Map<?, ?> object
            ? OptionValues.object(path, object, List.of("order", "missing", "mode"))
            : Collections.singletonMap("order", named.get(field));
    boolean descending = isSecond(path, options, "order", List.of("asc", "desc"), false);
    return new Rule(
        new SortKey(field, isSecond(path, options, "mode", List.of("min", "max"), descending)),
        descending,
        isSecond(path, options, "missing", List.of("_last", "_first"), false));
  }

  /** Whether an option has the second of its two choices. */
  private static boolean isSecond(
      String path, Map<?, ?> options, String option, List<String> choices, boolean otherwise) {
    if (!options.containsKey(option)) {
      return otherwise;
    }
    String value = String.valueOf(options.get(option)).toLowerCase(Locale.ROOT);
    return OptionValues.oneOf(path + "." + option, value, choices).equals(choices.getLast());
  }

  /** The rules that hold on a side. Throws unless its documents can be sorted by them. */
  List<Rule> on(Side side) {
    List<String> fields =
        rules.stream().filter(rule -> !rule.isById()).map(rule -> rule.key.field()).toList();
    if (fields.isEmpty() || side.shards().isEmpty()) {
      return rules;
    }
    Set<String> mapped = side.sortable(fields);
    for (String field : fields) {
      if (given && !mapped.contains(field)) {
        throw new IllegalArgumentException(
            "[sort] names the field [%s], which is not mapped in %s"
                .formatted(field, side.shards().stream().map(ShardKey::index).distinct().toList()));
      }
    }
    return mapped.isEmpty() ? List.of() : rules;
  }
}
