package org.freshet.elasticsearch.router.state;

import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import org.elasticsearch.cluster.metadata.IndexMetadata;
import org.elasticsearch.cluster.routing.IndexRouting;
import org.elasticsearch.cluster.routing.Murmur3HashFunction;
import org.freshet.Internal;
import org.freshet.route.Router;
import org.freshet.route.Space;
import org.freshet.search.Metric;

/**
 * A {@link Router} in one index's terms. Each of its parts has a routing value, and that has a
 * shard. So it stays right in a clone, and after a shrink, where several parts share a shard.
 */
@Internal
public final class IndexRouter {
  private final String field;

  /** Both are null in an index that was only told that a router placed its documents. */
  private final Metric metric;

  private final Router router;
  private final List<String> routings;
  private final int[] shardOfPart;
  private final int shards;
  private final FieldTraits traits;

  IndexRouter(
      IndexMetadata index, String field, Metric metric, Router router, List<String> routings) {
    this.field = field;
    this.metric = metric;
    this.router = router;
    this.routings = routings;
    IndexRouting hash = IndexRouting.fromIndexMetadata(index);
    this.shardOfPart =
        routings.stream().mapToInt(routing -> RoutingValues.shardOf(hash, routing)).toArray();
    this.shards = index.getNumberOfShards();
    this.traits = FieldTraits.of(index.mapping(), field);
  }

  /** For an index whose documents may each be on any shard. */
  static IndexRouter withoutLeaves(IndexMetadata index, String field) {
    return new IndexRouter(index, field, null, null, RoutingValues.forShardsOf(index));
  }

  /** How a router compares the vectors of a field with this similarity. */
  public static Space spaceOf(Metric metric) {
    return switch (metric) {
      case L2_NORM -> Space.DISTANCE;
      case COSINE, DOT_PRODUCT -> Space.ANGLE;
      case MAX_INNER_PRODUCT -> Space.INNER_PRODUCT;
      case SPARSE_COSINE, JACCARD, HAMMING, BYTE_DOT_PRODUCT ->
          throw new IllegalArgumentException("not dense: " + metric);
    };
  }

  public String field() {
    return field;
  }

  public Metric metric() {
    return metric;
  }

  /** Absent in a follower, which places new documents by id and searches every shard. */
  public Optional<Router> router() {
    return Optional.ofNullable(router);
  }

  public int shards() {
    return shards;
  }

  /** Whether a document without a vector in the field may yet get one, which would not place it. */
  public boolean mayMissAVector() {
    return router != null && traits.copiedTo();
  }

  /** The routing value of a document. {@code vector} is null if it has none. */
  public String routingOf(float[] vector, String id) {
    int hash = Murmur3HashFunction.hash(id);
    return routings.get(
        router == null ? Math.floorMod(hash, routings.size()) : router.partOf(vector, hash));
  }

  /** The shard of a value from {@link #routingOf}. */
  public int shardOf(String routing) {
    return shardOfPart[routings.indexOf(routing)];
  }

  /** The routing values of a shard's documents: one, unless the index was shrunk. */
  public List<String> routingsOf(int shard) {
    return partsOf(shard).mapToObj(routings::get).toList();
  }

  /** The share of the sample that belongs on a shard. */
  public double shareOf(int shard) {
    return partsOf(shard).mapToDouble(router::share).sum();
  }

  private IntStream partsOf(int shard) {
    return IntStream.range(0, shardOfPart.length).filter(part -> shardOfPart[part] == shard);
  }

  /** Where the neighbours of a vector lie. Absent if the router says nothing about that search. */
  public Optional<ShardOutlook> outlook(String searchedField, float[] vector) {
    return router != null && field.equals(searchedField) && shards > 1
        ? router
            .outlook(vector)
            .map(parts -> new ShardOutlook(parts, metric, traits.lengthError(), shardOfPart))
        : Optional.empty();
  }
}
