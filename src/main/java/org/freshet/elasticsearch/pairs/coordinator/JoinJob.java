package org.freshet.elasticsearch.pairs.coordinator;

import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import org.elasticsearch.ElasticsearchException;
import org.elasticsearch.ExceptionsHelper;
import org.elasticsearch.ResourceNotFoundException;
import org.elasticsearch.action.support.IndicesOptions;
import org.elasticsearch.common.bytes.BytesReference;
import org.elasticsearch.core.TimeValue;
import org.elasticsearch.search.SearchContextMissingException;
import org.elasticsearch.xcontent.ToXContentObject;
import org.freshet.Internal;
import org.freshet.elasticsearch.common.OptionValues;
import org.freshet.elasticsearch.common.job.Body;
import org.freshet.elasticsearch.common.job.Job;
import org.freshet.elasticsearch.common.job.PointInTime;
import org.freshet.elasticsearch.common.job.Position;
import org.freshet.elasticsearch.common.job.Session;
import org.freshet.elasticsearch.pairs.model.Criterion;
import org.freshet.elasticsearch.pairs.model.Scope;

/** One request to {@code _freshet/join}: its parameters, its points in time and its reply. */
@Internal
public final class JoinJob implements Job {
  private static final int DEFAULT_SIZE = 1000;

  /** The members that may change from page to page. */
  private static final List<String> PAGING = List.of("size", "keep_alive");

  /** The member of a cursor's body that says what "now" is. */
  private static final String START = "started";

  private final Body body;

  /** Absent on the first page. */
  private final Optional<Cursor> cursor;

  private final Scope left;
  private final Criterion criterion;
  private final int size;
  private final TimeValue keepAlive;

  /** Absent in a self-join. */
  private final Optional<Right> right;

  /** The indices are absent if they are those of the left side. */
  private record Right(Optional<List<String>> indices, Scope scope) {}

  public JoinJob(Body given) throws IOException {
    given.allowOnly(
        "field",
        "similarity",
        "k",
        "filter",
        "time_range",
        "partition_by",
        "right",
        "exact",
        "size",
        "keep_alive",
        "cursor");
    this.cursor =
        given.has("cursor")
            ? Optional.of(Cursor.decode(given.text("cursor"), given.config()))
            : Optional.empty();
    this.body = cursor.map(earlier -> resumed(given, earlier)).orElseGet(() -> started(given));

    long now = body.members().get(START) instanceof Number start ? start.longValue() : 0;
    this.left = PairsOptions.scope(body, body.text("field"), PairsOptions.partitionBy(body), now);
    this.criterion =
        PairsOptions.criterion(body)
            .orElseThrow(
                () ->
                    new IllegalArgumentException(
                        "a join takes [similarity], [k] or both but was given neither"));
    this.size = body.integer("size", DEFAULT_SIZE, 1, PairsOptions.MAX_SIZE);
    this.keepAlive = body.keepAlive();
    Optional<Body> other = body.object("right");
    this.right = other.isPresent() ? Optional.of(right(other.get(), left, now)) : Optional.empty();
  }

  private static Right right(Body body, Scope left, long now) throws IOException {
    body.allowOnly("index", "field", "filter", "time_range");
    return new Right(
        body.has("index") ? Optional.of(List.of(body.indices("index"))) : Optional.empty(),
        PairsOptions.scope(
            body, body.has("field") ? body.text("field") : left.field(), left.partitionBy(), now));
  }

  private static Body started(Body given) {
    Map<String, Object> members = new HashMap<>(given.members());
    members.put(START, System.currentTimeMillis());
    return new Body("", members, given.config());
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
  public List<String> counters() {
    return PairsOptions.COUNTERS;
  }

  @Override
  public String field() {
    return left.field();
  }

  @Override
  public ToXContentObject run(Session session, String[] indices, IndicesOptions options)
      throws IOException {
    List<PointInTime> views = new ArrayList<>();
    // After a failure, a cursor that the caller has is still good for another try.
    boolean keep = cursor.isPresent();
    try {
      if (cursor.isPresent()) {
        cursor.get().pointsInTime().forEach(id -> views.add(new PointInTime(session, id)));
      } else {
        views.add(PointInTime.open(session, indices, options));
        right
            .flatMap(Right::indices)
            .ifPresent(
                own -> views.add(PointInTime.open(session, own.toArray(String[]::new), options)));
      }
      Side leftSide = new Side(views.getFirst(), left);
      Side rightSide = right.map(other -> new Side(views.getLast(), other.scope)).orElse(leftSide);
      leftSide.checkFits(rightSide, criterion);
      // One pair more than the page shows whether any remain, and where.
      List<Pair> pairs =
          new Join(session.task(), leftSide, rightSide, right.isEmpty(), criterion)
              .from(cursor.map(Cursor::next).orElse(Pair.START), size + 1);
      List<Pair> page = pairs.subList(0, Math.min(size, pairs.size()));
      Map<Position, Member> lefts = leftSide.members(page.stream().map(Pair::left));
      Map<Position, Member> rights = rightSide.members(page.stream().map(Pair::right));
      Optional<String> next = Optional.empty();
      if (pairs.size() > size) {
        List<BytesReference> ids = views.stream().map(PointInTime::id).toList();
        next = Optional.of(new Cursor(body.members(), ids, pairs.getLast()).encode());
      }
      keep = next.isPresent();
      return reply(page, lefts, rights, next);
    } catch (ElasticsearchException e) {
      if (cursor.isPresent()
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
      List<Pair> page,
      Map<Position, Member> lefts,
      Map<Position, Member> rights,
      Optional<String> cursor) {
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
      return (cursor.isEmpty() ? out : out.field("cursor", cursor.get())).endObject();
    };
  }
}
