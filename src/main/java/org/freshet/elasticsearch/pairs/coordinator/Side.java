package org.freshet.elasticsearch.pairs.coordinator;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.elasticsearch.common.io.stream.Writeable;
import org.elasticsearch.index.query.QueryBuilder;
import org.freshet.elasticsearch.common.VectorField;
import org.freshet.elasticsearch.common.job.Position;
import org.freshet.elasticsearch.common.job.ShardKey;
import org.freshet.elasticsearch.common.job.Shards;
import org.freshet.elasticsearch.pairs.model.Batch;
import org.freshet.elasticsearch.pairs.model.Criterion;
import org.freshet.elasticsearch.pairs.shard.Addressed;
import org.freshet.elasticsearch.pairs.shard.BatchStep;
import org.freshet.elasticsearch.pairs.shard.DescribeField;
import org.freshet.elasticsearch.pairs.shard.FetchIds;
import org.freshet.elasticsearch.pairs.shard.ReadVectors;
import org.freshet.elasticsearch.router.state.IndexRouter;

/** The documents on one side of a join, or those of a grouping. */
final class Side {
  /** Chosen, not fitted: as many as a search may fetch by default. */
  private static final int IDS_A_STEP = 10_000;

  private final Shards shards;
  private final String field;
  private final QueryBuilder filter;

  /** Where each shard's documents start, if all are numbered in a row. */
  private final NavigableMap<ShardKey, Long> starts = new TreeMap<>();

  private final NavigableMap<Long, ShardKey> byStart = new TreeMap<>();
  private long size;

  /** Those that place documents by this field, by their indices. */
  private final Map<String, IndexRouter> routers = new HashMap<>();

  /** Null if there are no shards. */
  private VectorField mapped;

  /** Throws unless the field is mapped, and alike wherever it is. {@code filter} may be null. */
  Side(Shards shards, String field, QueryBuilder filter) {
    this.shards = shards;
    this.field = field;
    this.filter = filter;
    // Without the filter, for which shards would be skipped.
    SortedMap<ShardKey, DescribeField.Answer> described =
        shards.run(new DescribeField(field), null);
    String first = null;
    for (Map.Entry<ShardKey, DescribeField.Answer> shard : described.entrySet()) {
      VectorField own = shard.getValue().field().orElse(null);
      if (own == null) {
        continue;
      } else if (mapped == null) {
        mapped = own;
        first = shard.getKey().index();
      } else if (!own.isLike(mapped)) {
        throw new IllegalArgumentException(
            "field [%s] has %s in [%s] but %s in [%s]"
                .formatted(field, mapped.shape(), first, own.shape(), shard.getKey().index()));
      }
      shards
          .routerOf(shard.getKey().index())
          .filter(router -> router.field().equals(own.name()))
          .ifPresent(router -> routers.put(shard.getKey().index(), router));
      starts.put(shard.getKey(), size);
      byStart.put(size, shard.getKey());
      size += shard.getValue().maxDoc();
    }
    if (mapped == null && !described.isEmpty()) {
      throw new IllegalArgumentException(
          "field [%s] is not mapped in %s"
              .formatted(
                  field, described.keySet().stream().map(ShardKey::index).distinct().toList()));
    }
  }

  String field() {
    return field;
  }

  /** Throws unless the other side's vectors can be compared with these under the criterion. */
  void checkFits(Side other, Criterion criterion) {
    if (mapped != null && other.mapped != null && !mapped.isLike(other.mapped)) {
      throw new IllegalArgumentException(
          "the left field [%s] has %s, but the right field [%s] has %s"
              .formatted(field, mapped.shape(), other.field, other.mapped.shape()));
    }
    if (mapped != null) {
      criterion.radius(mapped.metric());
    }
  }

  /** Whether some of its shards can be told to have no partners for a vector. */
  boolean isRouted() {
    return !routers.isEmpty();
  }

  Set<ShardKey> shards() {
    return starts.keySet();
  }

  Addresses address(Batch batch, Addresses.Choice choice) {
    return Addresses.of(routers, batch, choice);
  }

  /** Where the batch can have partners within a radius. */
  Addresses address(Batch batch, Criterion.Within radius) {
    return address(batch, (_, outlook) -> outlook.within(radius.similarity(), radius.exact()));
  }

  <R extends Writeable> SortedMap<ShardKey, R> run(BatchStep<R> step, Addresses to) {
    return to.wanted().isEmpty()
        ? shards.run(step, filter)
        : shards.run(new Addressed<>(step, to.wanted()), to.filter().restrict(filter));
  }

  /**
   * The next vectors from a position on, at least one and all of one shard, unless none are left.
   */
  Optional<Batch> read(Position from, int count) {
    for (ShardKey shard : starts.tailMap(from.shard(), true).keySet()) {
      Batch batch =
          shards
              .run(new ReadVectors(field, new Position(shard, from.firstIn(shard)), count), filter)
              .get(shard);
      if (batch != null && batch.size() > 0) {
        return Optional.of(batch);
      }
    }
    return Optional.empty();
  }

  /** The number of documents, whether or not they are live and match. */
  long size() {
    return size;
  }

  /** A number below {@link #size}, in the order of the positions. */
  long number(Position position) {
    return starts.get(position.shard()) + position.doc();
  }

  Position position(long number) {
    assert number >= 0 && number < size : number;
    Map.Entry<Long, ShardKey> shard = byStart.floorEntry(number);
    return new Position(shard.getValue(), (int) (number - shard.getKey()));
  }

  /** The share of the documents that come before a position. */
  double shareBefore(Position position) {
    return (double) number(position) / size;
  }

  /** Looks up the documents' ids. */
  Map<Position, Member> members(Stream<Position> positions) {
    List<Position> sorted = positions.distinct().sorted().toList();
    Map<Position, Member> members = new HashMap<>();
    for (int start = 0; start < sorted.size(); start += IDS_A_STEP) {
      Map<ShardKey, List<Integer>> docs =
          sorted.stream()
              .skip(start)
              .limit(IDS_A_STEP)
              .collect(
                  Collectors.groupingBy(
                      Position::shard, Collectors.mapping(Position::doc, Collectors.toList())));
      Map<ShardKey, FetchIds.Answer> answers = shards.run(new FetchIds(docs), null);
      docs.forEach(
          (shard, own) -> {
            for (int i = 0; i < own.size(); i++) {
              members.put(
                  new Position(shard, own.get(i)),
                  new Member(shard.index(), answers.get(shard).ids().get(i)));
            }
          });
    }
    return members;
  }
}
