package org.freshet.elasticsearch.pairs.coordinator;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.stream.Gatherers;
import java.util.stream.Stream;
import org.elasticsearch.common.io.stream.Writeable;
import org.elasticsearch.index.query.QueryBuilder;
import org.freshet.elasticsearch.common.VectorField;
import org.freshet.elasticsearch.common.job.Position;
import org.freshet.elasticsearch.common.job.ShardKey;
import org.freshet.elasticsearch.common.job.Shards;
import org.freshet.elasticsearch.pairs.model.Batch;
import org.freshet.elasticsearch.pairs.model.Criterion;
import org.freshet.elasticsearch.pairs.model.Documents;
import org.freshet.elasticsearch.pairs.model.Scope;
import org.freshet.elasticsearch.pairs.model.SortKey;
import org.freshet.elasticsearch.pairs.shard.Addressed;
import org.freshet.elasticsearch.pairs.shard.BatchStep;
import org.freshet.elasticsearch.pairs.shard.DescribeField;
import org.freshet.elasticsearch.pairs.shard.DescribeSort;
import org.freshet.elasticsearch.pairs.shard.FetchIds;
import org.freshet.elasticsearch.pairs.shard.FetchSortValues;
import org.freshet.elasticsearch.pairs.shard.ReadVectors;
import org.freshet.elasticsearch.router.state.IndexRouter;

/** The documents on one side of a join, or those of a grouping. */
final class Side {
  private final Shards shards;
  private final String field;
  private final QueryBuilder filter;
  private final Optional<String> partitionBy;

  /** Of the field that divides the documents, by the indices that map it. */
  private final Map<String, String> partitionKinds = new TreeMap<>();

  /** Where each shard's documents start, if all are numbered in a row. */
  private final NavigableMap<ShardKey, Long> starts = new TreeMap<>();

  private final NavigableMap<Long, ShardKey> byStart = new TreeMap<>();
  private long size;

  /** Those that place documents by this field, by their indices. */
  private final Map<String, IndexRouter> routers = new HashMap<>();

  /** Null if there are no shards. */
  private VectorField mapped;

  /** Throws unless the field is mapped, and alike wherever it is. */
  Side(Shards shards, Scope scope) {
    this.shards = shards;
    this.field = scope.field();
    this.filter = scope.filter();
    this.partitionBy = scope.partitionBy();
    // Without the filter, for which shards would be skipped.
    SortedMap<ShardKey, DescribeField.Answer> described =
        shards.run(new DescribeField(field, scope.timeField(), partitionBy), null);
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
      shard
          .getValue()
          .partitionKind()
          .ifPresent(kind -> partitionKinds.put(shard.getKey().index(), kind));
      starts.put(shard.getKey(), size);
      byStart.put(size, shard.getKey());
      size += shard.getValue().maxDoc();
    }
    if (mapped == null && !described.isEmpty()) {
      throw new IllegalArgumentException(
          "field [%s] is not mapped in %s"
              .formatted(
                  field, described.keySet().stream().map(ShardKey::index).distinct().toList()));
    } else if (mapped != null && partitionBy.isPresent() && partitionKinds.isEmpty()) {
      throw new IllegalArgumentException(
          "[partition_by] needs a field that is mapped beside [%s], but [%s] is not"
              .formatted(field, partitionBy.get()));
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
    Map<String, String> kinds = new TreeMap<>(partitionKinds);
    kinds.putAll(other.partitionKinds);
    if (Set.copyOf(kinds.values()).size() > 1) {
      throw new IllegalArgumentException(
          "[partition_by] needs a field of one kind in all indices, but [%s] is %s"
              .formatted(partitionBy.orElseThrow(), kinds));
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
              .run(
                  new ReadVectors(
                      field, partitionBy, new Position(shard, from.firstIn(shard)), count),
                  filter)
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
    Map<Position, Member> members = new HashMap<>();
    positions
        .distinct()
        .sorted()
        .gather(Gatherers.windowFixed(Documents.MAX_SIZE))
        .forEach(
            some ->
                ids(Documents.at(some))
                    .forEach((position, id) -> members.put(position, Member.of(position, id))));
    return members;
  }

  Map<Position, FetchIds.Id> ids(Documents documents) {
    Map<ShardKey, FetchIds.Answer> answers = shards.run(new FetchIds(documents), null);
    return documents.match(shard -> answers.get(shard).ids());
  }

  /**
   * Those of some fields that any index maps. Throws unless all documents can be sorted by them.
   */
  Set<String> sortable(List<String> fields) {
    Map<String, String> kinds = new HashMap<>();
    Map<String, String> firstIndices = new HashMap<>();
    for (Map.Entry<ShardKey, DescribeSort.Answer> shard :
        shards.run(new DescribeSort(field, fields), null).entrySet()) {
      String index = shard.getKey().index();
      for (Map.Entry<String, String> own : shard.getValue().kinds().entrySet()) {
        String name = own.getKey();
        firstIndices.putIfAbsent(name, index);
        String kind = kinds.computeIfAbsent(name, _ -> own.getValue());
        if (!kind.equals(own.getValue())) {
          throw new IllegalArgumentException(
              ("members cannot be sorted by [%s], so give [sort] another field, or [_id]: it is of"
                      + " type [%s] in [%s] but [%s] in [%s]")
                  .formatted(name, kind, firstIndices.get(name), own.getValue(), index));
        }
      }
    }
    return kinds.keySet();
  }

  Map<Position, FetchSortValues.Row> sortValues(Documents documents, List<SortKey> keys) {
    Map<ShardKey, FetchSortValues.Answer> answers =
        shards.run(new FetchSortValues(documents, keys), null);
    return documents.match(shard -> answers.get(shard).rows());
  }
}
