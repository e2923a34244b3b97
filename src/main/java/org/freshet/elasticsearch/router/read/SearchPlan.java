package org.freshet.elasticsearch.router.read;

import java.util.BitSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Collectors;
import org.elasticsearch.action.search.SearchRequest;
import org.elasticsearch.cluster.metadata.IndexMetadata;
import org.elasticsearch.cluster.routing.Preference;
import org.elasticsearch.common.Strings;
import org.elasticsearch.index.Index;
import org.elasticsearch.search.builder.SearchSourceBuilder;
import org.elasticsearch.search.builder.SubSearchSourceBuilder;
import org.freshet.elasticsearch.router.state.Routers;
import org.freshet.elasticsearch.router.state.ShardOutlook;
import org.freshet.elasticsearch.router.state.ShardsQueryBuilder;

/** The indices of one {@link Narrowable} search, and what their routers say of its vector. */
final class SearchPlan {
  private final List<IndexMetadata> indices;
  private final Map<String, ShardOutlook> outlooks = new HashMap<>();

  SearchPlan(List<IndexMetadata> indices, Routers routers, Narrowable search) {
    this.indices = indices;
    for (IndexMetadata index : indices) {
      routers
          .of(index)
          .flatMap(router -> router.outlook(search.field(), search.vector()))
          .ifPresent(outlook -> outlooks.put(index.getIndex().getName(), outlook));
    }
  }

  boolean isEmpty() {
    return outlooks.isEmpty();
  }

  boolean isFor(List<IndexMetadata> others) {
    return identities(indices).equals(identities(others));
  }

  private static Set<Index> identities(List<IndexMetadata> indices) {
    return indices.stream().map(IndexMetadata::getIndex).collect(Collectors.toSet());
  }

  /** The shards for a probe: the nearest of each index with a router, and none of the others. */
  Map<String, BitSet> nearest() {
    return choose(ShardOutlook::nearest, _ -> new BitSet());
  }

  /** The shards that {@code choice} names, and all those of indices without a router. */
  Map<String, BitSet> choose(Function<ShardOutlook, BitSet> choice) {
    return choose(choice, SearchPlan::all);
  }

  private Map<String, BitSet> choose(
      Function<ShardOutlook, BitSet> routed, Function<IndexMetadata, BitSet> other) {
    Map<String, BitSet> shards = new HashMap<>();
    for (IndexMetadata index : indices) {
      ShardOutlook outlook = outlooks.get(index.getIndex().getName());
      shards.put(
          index.getIndex().getName(), outlook == null ? other.apply(index) : routed.apply(outlook));
    }
    return shards;
  }

  private static BitSet all(IndexMetadata index) {
    BitSet all = new BitSet();
    all.set(0, index.getNumberOfShards());
    return all;
  }

  /** Whether a choice leaves no shard out. */
  boolean isAll(Map<String, BitSet> shards) {
    return indices.stream()
        .allMatch(index -> shards.get(index.getIndex().getName()).equals(all(index)));
  }

  /**
   * Keeps a request to some shards. A preference costs the others nothing, but holds for all
   * indices alike and cannot go with a point in time. There a filter tells each shard that it has
   * no match.
   */
  void narrow(SearchRequest request, Map<String, BitSet> shards) {
    SearchSourceBuilder source = request.source();
    if (indices.size() == 1 && source.pointInTimeBuilder() == null) {
      String numbers =
          shards.values().iterator().next().stream()
              .mapToObj(Integer::toString)
              .collect(Collectors.joining(","));
      String own = Strings.isEmpty(request.preference()) ? "" : "|" + request.preference();
      request.preference(Preference.SHARDS.type() + ":" + numbers + own);
    } else if (source.knnSearch().isEmpty()) {
      source.subSearches(
          List.of(
              new SubSearchSourceBuilder(new ShardsQueryBuilder(shards).restrict(source.query()))));
      request.setPreFilterShardSize(1);
    } else {
      source.knnSearch().getFirst().addFilterQuery(new ShardsQueryBuilder(shards));
    }
  }
}
