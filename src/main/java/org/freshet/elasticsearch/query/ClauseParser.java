package org.freshet.elasticsearch.query;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;
import org.elasticsearch.common.ParsingException;
import org.elasticsearch.index.query.AbstractQueryBuilder;
import org.elasticsearch.index.query.QueryBuilder;
import org.elasticsearch.xcontent.XContentParser;
import org.elasticsearch.xcontent.XContentParser.Token;
import org.freshet.elasticsearch.common.BoundedValue;
import org.freshet.elasticsearch.common.OptionValues;
import org.freshet.elasticsearch.common.WireVersions;

/**
 * Reads one query's object: here the members of its {@link VectorClause}, and the others in a
 * subclass. Elasticsearch's declarative parsers are not used, because their refusals give neither
 * the value nor what is allowed, and they cut fractions off integers.
 */
abstract class ClauseParser<Q extends AbstractQueryBuilder<Q>> {
  final WireVersions wire;
  private final XContentParser parser;
  private final List<QueryBuilder> filters = new ArrayList<>();
  private String field;
  private VectorSource.Given vector;
  private LikeDocument like;
  private BuiltVector built;
  private TimeRange timeRange;
  private float boost = AbstractQueryBuilder.DEFAULT_BOOST;
  private String name;

  ClauseParser(XContentParser parser, WireVersions wire) {
    this.wire = wire;
    this.parser = parser;
  }

  /** Takes one of the query's own members. */
  abstract void read(String key, Object value);

  abstract Q build(VectorClause clause);

  /** Reads the query, which has {@code ownKeys} beside those that all have. */
  final Q parse(String queryName, List<String> ownKeys) throws IOException {
    try {
      while (parser.nextToken() == Token.FIELD_NAME) {
        String key = parser.currentName();
        parser.nextToken();
        readMember(key, ownKeys);
      }
      return build(clause()).boost(boost).queryName(name);
    } catch (IllegalArgumentException e) {
      throw new ParsingException(
          parser.getTokenLocation(), "[{}] {}", e, queryName, e.getMessage());
    }
  }

  private Object value(String key) throws IOException {
    return BoundedValue.parameter(key, parser);
  }

  private void readMember(String key, List<String> ownKeys) throws IOException {
    switch (key) {
      case "field" -> field = OptionValues.text(key, value(key));
      case QueryVector.NAME -> vector = QueryVector.parse(parser).sendable(wire);
      case LikeDocument.NAME -> like = LikeDocument.parse(value(key));
      case BuiltVector.NAME -> built = BuiltVector.parse(parser);
      case "filter" -> readFilters();
      case TimeRange.NAME -> timeRange = TimeRange.parse(value(key));
      case "boost" -> boost = readBoost();
      case "_name" -> name = OptionValues.text(key, value(key));
      default -> {
        if (!ownKeys.contains(key)) {
          List<String> keys =
              new ArrayList<>(
                  List.of("field", QueryVector.NAME, BuiltVector.NAME, LikeDocument.NAME));
          keys.addAll(ownKeys);
          keys.addAll(List.of("filter", TimeRange.NAME, "boost", "_name"));
          throw OptionValues.unknown(key, keys, value(key));
        }
        read(key, value(key));
      }
    }
  }

  private float readBoost() throws IOException {
    Object node = value("boost");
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
      throw OptionValues.refusal("filter", "a query or a list of queries", value("filter"));
    }
    filters.add(InnerQuery.parse(parser));
  }

  /** Only a builder may call the parser that counts towards the limit on the depth of queries. */
  private abstract static class InnerQuery extends AbstractQueryBuilder<InnerQuery> {
    static QueryBuilder parse(XContentParser parser) throws IOException {
      return parseInnerQueryBuilder(parser);
    }
  }

  private VectorClause clause() {
    if (field == null) {
      throw new IllegalArgumentException("[field] is required");
    }
    List<VectorSource> sources = Stream.of(vector, built, like).filter(Objects::nonNull).toList();
    if (sources.size() != 1) {
      throw new IllegalArgumentException(
          "takes [query_vector], [query_vector_builder] or [like] but was given "
              + (sources.isEmpty() ? "none of them" : "more than one"));
    }
    return new VectorClause(field, sources.getFirst(), filters, timeRange);
  }
}
