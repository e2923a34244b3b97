package org.freshet.elasticsearch;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import org.elasticsearch.common.ParsingException;
import org.elasticsearch.index.query.AbstractQueryBuilder;
import org.elasticsearch.index.query.QueryBuilder;
import org.elasticsearch.xcontent.XContentParser;
import org.elasticsearch.xcontent.XContentParser.Token;
import org.freshet.codec.Strategy;
import org.freshet.codec.Traversal;
import org.freshet.search.Effort;

/**
 * Reads one {@code subset_knn} object. Elasticsearch's declarative parsers are not used, because
 * their refusals give neither the value nor what is allowed, and they cut fractions off integers.
 */
final class SubsetKnnParser {
  private static final List<String> KEYS =
      List.of(
          "field",
          QueryVector.NAME,
          LikeDocument.NAME,
          "k",
          "filter",
          TimeRange.NAME,
          "target_recall",
          "num_candidates",
          "strategy",
          Traversals.NAME,
          "boost",
          "_name");

  private static final List<String> STRATEGIES =
      Arrays.stream(Strategy.values()).map(SubsetKnnParser::nameOf).toList();

  private final XContentParser parser;
  private final List<QueryBuilder> filters = new ArrayList<>();
  private String field;
  private QueryVector vector;
  private LikeDocument like;
  private Integer k;
  private TimeRange timeRange;
  private Effort.TargetRecall recall;
  private Effort.Candidates candidates;
  private Strategy strategy = Strategy.AUTO;
  private Traversal traversal = Traversal.DEFAULT;
  private float boost = AbstractQueryBuilder.DEFAULT_BOOST;
  private String name;

  private SubsetKnnParser(XContentParser parser) {
    this.parser = parser;
  }

  static SubsetKnnQueryBuilder parse(XContentParser parser) throws IOException {
    try {
      SubsetKnnParser query = new SubsetKnnParser(parser);
      while (parser.nextToken() == Token.FIELD_NAME) {
        String key = parser.currentName();
        parser.nextToken();
        query.read(key);
      }
      return query.build();
    } catch (IllegalArgumentException e) {
      throw new ParsingException(
          parser.getTokenLocation(), "[{}] {}", e, SubsetKnnQueryBuilder.NAME, e.getMessage());
    }
  }

  /** The value at the parser, of whatever shape, so that a refusal can show it. */
  static Object value(XContentParser parser) throws IOException {
    return switch (parser.currentToken()) {
      case START_OBJECT -> parser.mapOrdered();
      case START_ARRAY -> parser.list();
      default -> parser.objectText();
    };
  }

  static String nameOf(Strategy strategy) {
    return strategy.name().toLowerCase(Locale.ROOT);
  }

  private void read(String key) throws IOException {
    switch (key) {
      case "field" -> field = OptionValues.text(key, value(parser));
      case QueryVector.NAME -> vector = QueryVector.parse(parser);
      case LikeDocument.NAME -> like = LikeDocument.parse(value(parser));
      case "k" -> k = readCount(key);
      case "filter" -> readFilters();
      case TimeRange.NAME -> timeRange = TimeRange.parse(value(parser));
      case "target_recall" ->
          recall = new Effort.TargetRecall(OptionValues.number(key, value(parser)));
      case "num_candidates" -> candidates = new Effort.Candidates(readCount(key));
      case "strategy" -> {
        String given = OptionValues.oneOf(key, value(parser), STRATEGIES);
        strategy = Strategy.valueOf(given.toUpperCase(Locale.ROOT));
      }
      case Traversals.NAME -> traversal = Traversals.parse(value(parser));
      case "boost" -> boost = readBoost();
      case "_name" -> name = OptionValues.text(key, value(parser));
      default -> throw OptionValues.unknown(key, KEYS, value(parser));
    }
  }

  private int readCount(String key) throws IOException {
    return OptionValues.integer(key, value(parser), 1, SubsetKnnQueryBuilder.MAX_K);
  }

  private float readBoost() throws IOException {
    Object node = value(parser);
    float given = OptionValues.number("boost", node);
    if (!Float.isFinite(given) || Float.compare(given, 0) < 0) {
      throw OptionValues.refusal("boost", "finite and not negative", node);
    }
    return given;
  }

  private void readFilters() throws IOException {
    if (parser.currentToken() != Token.START_ARRAY) {
      readFilter();
      return;
    }
    while (parser.nextToken() != Token.END_ARRAY) {
      readFilter();
    }
  }

  private void readFilter() throws IOException {
    if (parser.currentToken() != Token.START_OBJECT) {
      throw OptionValues.refusal("filter", "a query or a list of queries", value(parser));
    }
    filters.add(SubsetKnnQueryBuilder.parseFilter(parser));
  }

  private SubsetKnnQueryBuilder build() {
    if (field == null) {
      throw new IllegalArgumentException("[field] is required");
    }
    if ((vector == null) == (like == null)) {
      throw new IllegalArgumentException(
          "takes [query_vector] or [like] but was given " + (like == null ? "neither" : "both"));
    }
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
            field, like == null ? vector : like, k, filters, timeRange, effort, strategy, traversal)
        .boost(boost)
        .queryName(name);
  }
}
