package org.freshet.elasticsearch.query;

import java.io.IOException;
import java.time.ZoneId;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import org.apache.lucene.search.Query;
import org.elasticsearch.ElasticsearchParseException;
import org.elasticsearch.common.io.stream.StreamInput;
import org.elasticsearch.common.io.stream.StreamOutput;
import org.elasticsearch.common.io.stream.Writeable;
import org.elasticsearch.common.time.DateFormatter;
import org.elasticsearch.common.time.DateMathParser;
import org.elasticsearch.index.mapper.DateFieldMapper.DateFieldType;
import org.elasticsearch.index.mapper.MappedFieldType;
import org.elasticsearch.index.query.BoolQueryBuilder;
import org.elasticsearch.index.query.ExistsQueryBuilder;
import org.elasticsearch.index.query.MatchNoneQueryBuilder;
import org.elasticsearch.index.query.QueryBuilder;
import org.elasticsearch.index.query.QueryRewriteContext;
import org.elasticsearch.index.query.RangeQueryBuilder;
import org.elasticsearch.index.query.SearchExecutionContext;
import org.elasticsearch.xcontent.XContentBuilder;
import org.freshet.elasticsearch.common.OptionValues;
import org.freshet.search.TimeWindow;

/** A query's {@code time_range}. It is kept as a range query, so that it means what one means. */
record TimeRange(RangeQueryBuilder range) implements Writeable {
  static final String NAME = "time_range";

  private static final String NOW = "now";
  static final String DEFAULT_FIELD = "@timestamp";
  private static final List<String> KEYS =
      List.of("field", "gt", "gte", "lt", "lte", "format", "time_zone");

  TimeRange(StreamInput in) throws IOException {
    this(new RangeQueryBuilder(in));
  }

  static TimeRange parse(Object node) {
    Map<?, ?> members = OptionValues.object(NAME, node, KEYS);
    Object field = members.get("field");
    RangeQueryBuilder range =
        new RangeQueryBuilder(
            field == null ? DEFAULT_FIELD : OptionValues.text(NAME + ".field", field));
    range.from(bound(members, "gt", "gte"), members.get("gt") == null);
    range.to(bound(members, "lt", "lte"), members.get("lt") == null);
    set(members, "format", "a date format", range::format);
    set(members, "time_zone", "a UTC offset or an IANA zone", range::timeZone);
    return new TimeRange(range);
  }

  private static Object bound(Map<?, ?> members, String exclusive, String inclusive) {
    if (members.get(exclusive) != null && members.get(inclusive) != null) {
      throw new IllegalArgumentException(
          "[%s] takes [%s] or [%s] but was given both".formatted(NAME, exclusive, inclusive));
    }
    String key = members.get(exclusive) == null ? inclusive : exclusive;
    Object bound = members.get(key);
    if (bound == null || bound instanceof String || bound instanceof Number) {
      return bound;
    }
    throw OptionValues.refusal(NAME + "." + key, "a date, date math or a number", bound);
  }

  private static void set(Map<?, ?> members, String key, String allowed, Consumer<String> setter) {
    Object value = members.get(key);
    if (value != null) {
      try {
        setter.accept(OptionValues.text(key, value));
      } catch (IllegalArgumentException e) {
        throw OptionValues.refusal(NAME + "." + key, allowed, value);
      }
    }
  }

  /** A filter that does not move with the clock. */
  QueryBuilder at(long now) {
    BoolQueryBuilder both =
        new BoolQueryBuilder().filter(new ExistsQueryBuilder(range.fieldName()));
    if (range.from() != null) {
      both.filter(
          oneSided(range.from(), now, (side, bound) -> side.from(bound, range.includeLower())));
    }
    if (range.to() != null) {
      both.filter(oneSided(range.to(), now, (side, bound) -> side.to(bound, range.includeUpper())));
    }
    return both;
  }

  private QueryBuilder oneSided(
      Object bound, long now, BiConsumer<RangeQueryBuilder, Object> setter) {
    RangeQueryBuilder side = new RangeQueryBuilder(range.fieldName());
    boolean moves = bound instanceof String math && math.startsWith(NOW);
    setter.accept(side, moves ? now + "||" + bound.toString().substring(NOW.length()) : bound);
    Optional.ofNullable(moves ? "epoch_millis" : range.format()).ifPresent(side::format);
    Optional.ofNullable(range.timeZone()).ifPresent(side::timeZone);
    return side;
  }

  /** Whether the context knows that its shard or index has no document in the range. */
  boolean excludes(QueryRewriteContext context) throws IOException {
    try {
      return range.rewrite(context) instanceof MatchNoneQueryBuilder;
    } catch (ElasticsearchParseException | IllegalArgumentException e) {
      throw badBound(e);
    }
  }

  /** The window over the documents that hold the field, or null if it is not mapped. */
  TimeWindow toWindow(SearchExecutionContext context) {
    MappedFieldType type = context.getFieldType(range.fieldName());
    if (type == null) {
      return null;
    }
    DateFieldType dates = datesOf(NAME, range.fieldName(), type, context);
    DateMathParser format =
        range.format() == null ? null : DateFormatter.forPattern(range.format()).toDateMathParser();
    long[] bounds = new long[2];
    try {
      // This reads "now" from the context, which then keeps the request out of the request cache.
      Query query =
          DateFieldType.dateRangeQuery(
              range.from(),
              range.to(),
              range.includeLower(),
              range.includeUpper(),
              range.timeZone() == null ? null : ZoneId.of(range.timeZone()),
              dates.resolveDateMathParser(format, range.from(), range.to()),
              context,
              dates.resolution(),
              dates.name(),
              (first, last) -> {
                bounds[0] = first;
                bounds[1] = last;
                return dates.rangeQuery(first, last, true, true, context);
              });
      return new TimeWindow(dates.name(), bounds[0], bounds[1], query);
    } catch (ElasticsearchParseException | IllegalArgumentException e) {
      throw badBound(e);
    }
  }

  /** Throws for a field of any other type, and blames a parameter. */
  static DateFieldType datesOf(
      String parameter, String field, MappedFieldType type, SearchExecutionContext context) {
    if (type instanceof DateFieldType dates) {
      return dates;
    }
    boolean runtime = context.getMappingLookup().getMapper(type.name()) == null;
    throw new IllegalArgumentException(
        "[%s] needs a mapped field of type [date] or [date_nanos], but [%s] is a %s of type [%s]"
            .formatted(parameter, field, runtime ? "runtime field" : "field", type.typeName()));
  }

  private IllegalArgumentException badBound(RuntimeException cause) {
    return new IllegalArgumentException(
        "invalid [%s] on field [%s]: %s".formatted(NAME, range.fieldName(), cause.getMessage()),
        cause);
  }

  @Override
  public void writeTo(StreamOutput out) throws IOException {
    range.writeTo(out);
  }

  /** Writes this as a member of the query's object. */
  void toXContent(XContentBuilder out) throws IOException {
    out.startObject(NAME).field("field", range.fieldName());
    if (range.from() != null) {
      out.field(range.includeLower() ? "gte" : "gt", range.from());
    }
    if (range.to() != null) {
      out.field(range.includeUpper() ? "lte" : "lt", range.to());
    }
    if (range.format() != null) {
      out.field("format", range.format());
    }
    if (range.timeZone() != null) {
      out.field("time_zone", range.timeZone());
    }
    out.endObject();
  }
}
