package org.freshet.elasticsearch.pairs;

import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Stream;
import org.elasticsearch.ElasticsearchException;
import org.elasticsearch.ExceptionsHelper;
import org.elasticsearch.ResourceNotFoundException;
import org.elasticsearch.action.support.IndicesOptions;
import org.elasticsearch.core.TimeValue;
import org.elasticsearch.index.query.QueryBuilder;
import org.elasticsearch.search.SearchContextMissingException;
import org.elasticsearch.xcontent.ToXContentObject;
import org.freshet.elasticsearch.common.OptionValues;

/** One request to {@code _freshet/join}: its parameters, its points in time and its reply. */
final class JoinJob implements Job {
  private static final int DEFAULT_SIZE = 1000;

  /** The members that may change from page to page. */
  private static final List<String> PAGING = List.of("size", "keep_alive");

  private final Body body;
  private final Cursor cursor;
  private final String field;
  private final QueryBuilder filter;
  private final Criterion criterion;
  private final int size;
  private final TimeValue keepAlive;

  /** Null in a self-join. */
  private final Right right;

  /** The indices are null if they are those of the left side. */
  private record Right(List<String> indices, String field, QueryBuilder filter) {}

  JoinJob(Body given) throws IOException {
    given.allowOnly(
        "field", "similarity", "k", "filter", "right", "exact", "size", "keep_alive", "cursor");
    this.cursor = given.has("cursor") ? Cursor.decode(given.text("cursor"), given.config()) : null;
    this.body = cursor == null ? given : resumed(given, cursor);
    this.field = body.text("field");
    this.filter = body.filter();
    this.criterion = body.criterion();
    if (criterion.similarity() == null && criterion.k() == 0) {
      throw new IllegalArgumentException(
          "a join takes [similarity], [k] or both but was given neither");
    }
    this.size = body.integer("size", DEFAULT_SIZE, 1, Body.MAX_SIZE);
    this.keepAlive = body.keepAlive();
    Body other = body.object("right");
    if (other != null) {
      other.allowOnly("index", "field", "filter");
    }
    this.right =
        other == null
            ? null
            : new Right(
                other.has("index") ? List.of(other.indices("index")) : null,
                other.has("field") ? other.text("field") : field,
                other.filter());
  }

  /** The cursor's body, with the paging that is given now. Other members have to agree with it. */
  private static Body resumed(Body given, Cursor cursor) {
    Map<String, Object> members = new HashMap<>(cursor.body());
    given
        .members()
        .forEach(
            (key, value) -> {
              if (PAGING.contains(key)) {
                members.put(key, value);
              } else if (!key.equals("cursor") && !sameJson(value, members.get(key))) {
                throw OptionValues.refusal(
                    key, "[" + members.get(key) + "] as in the cursor's join, or left out,", value);
              }
            });
    return new Body("", members, given.config());
  }

  /** A body in another format than JSON can hold a number as another type. */
  private static boolean sameJson(Object given, Object kept) {
    return Objects.equals(given, kept) || String.valueOf(given).equals(String.valueOf(kept));
  }

  @Override
  public TimeValue keepAlive() {
    return keepAlive;
  }

  @Override
  public String field() {
    return field;
  }

  @Override
  public ToXContentObject run(Session session, String[] indices, IndicesOptions options)
      throws IOException {
    List<PointInTime> views = new ArrayList<>();
    // After a failure, a cursor that the caller has is still good for another try.
    boolean keep = cursor != null;
    try {
      if (cursor != null) {
        Stream.of(cursor.left(), cursor.right())
            .filter(Objects::nonNull)
            .forEach(id -> views.add(new PointInTime(session, id)));
      } else {
        views.add(PointInTime.open(session, indices, options));
        if (right != null && right.indices != null) {
          views.add(PointInTime.open(session, right.indices.toArray(String[]::new), options));
        }
      }
      Side leftSide = new Side(views.getFirst(), field, filter);
      Side rightSide =
          right == null ? leftSide : new Side(views.getLast(), right.field, right.filter);
      leftSide.checkFits(rightSide, criterion);
      // One pair more than the page shows whether any remain, and where.
      List<Pair> pairs =
          new Join(session.task(), leftSide, rightSide, right == null, criterion)
              .from(cursor == null ? null : cursor.next(), size + 1);
      List<Pair> page = pairs.subList(0, Math.min(size, pairs.size()));
      Map<Position, Member> lefts = leftSide.members(page.stream().map(Pair::left));
      Map<Position, Member> rights = rightSide.members(page.stream().map(Pair::right));
      String next =
          pairs.size() <= size
              ? null
              : new Cursor(
                      body.members(),
                      views.getFirst().id(),
                      views.size() == 1 ? null : views.getLast().id(),
                      pairs.getLast())
                  .encode();
      keep = next != null;
      return reply(page, lefts, rights, next);
    } catch (ElasticsearchException e) {
      if (cursor != null
          && ExceptionsHelper.unwrap(e, SearchContextMissingException.class) != null) {
        throw new ResourceNotFoundException(
            "the [cursor] has expired, or its join has ended; start the join again, if need be with a longer [keep_alive]");
      }
      throw e;
    } finally {
      if (!keep) {
        views.forEach(PointInTime::close);
      }
    }
  }

  private static ToXContentObject reply(
      List<Pair> page, Map<Position, Member> lefts, Map<Position, Member> rights, String cursor) {
    return (out, params) -> {
      out.startObject().startArray("pairs");
      for (Pair pair : page) {
        out.startObject()
            .field("left", lefts.get(pair.left()))
            .field("right", rights.get(pair.right()))
            .field("_score", pair.score())
            .endObject();
      }
      out.endArray();
      return (cursor == null ? out : out.field("cursor", cursor)).endObject();
    };
  }
}
