package org.freshet.elasticsearch.pairs.coordinator;

import java.util.BitSet;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.lucene.util.BytesRef;
import org.freshet.elasticsearch.common.job.ShardKey;
import org.freshet.elasticsearch.pairs.model.Batch;
import org.freshet.elasticsearch.router.state.IndexRouter;
import org.freshet.elasticsearch.router.state.ShardOutlook;
import org.freshet.elasticsearch.router.state.ShardsQueryBuilder;
import org.freshet.search.VectorBytes;

/**
 * Which documents of a batch each shard has to search for. Shards of indices without a router are
 * not named, and search for all.
 */
record Addresses(Map<ShardKey, BitSet> wanted) {
  /** For when no router applies. */
  static final Addresses EVERYWHERE = new Addresses(Map.of());

  /** Names the shards for one vector of the document at a place in the batch. */
  interface Choice {
    BitSet shards(int place, ShardOutlook outlook);
  }

  static Addresses of(Map<String, IndexRouter> routers, Batch batch, Choice choice) {
    Map<ShardKey, BitSet> wanted = new HashMap<>();
    routers.forEach(
        (index, router) -> {
          List<BitSet> places = Stream.generate(BitSet::new).limit(router.shards()).toList();
          for (int i = 0; i < batch.size(); i++) {
            int place = i;
            for (BytesRef vector : batch.vectors().get(place)) {
              router
                  .outlook(router.field(), VectorBytes.dense(vector))
                  .map(outlook -> choice.shards(place, outlook).stream())
                  .orElseGet(() -> IntStream.range(0, router.shards()))
                  .forEach(shard -> places.get(shard).set(place));
            }
          }
          for (int shard = 0; shard < places.size(); shard++) {
            wanted.put(new ShardKey(index, shard), places.get(shard));
          }
        });
    return new Addresses(wanted);
  }

  /** What is left once the shards have done {@code done}, in which the unnamed ones did all. */
  Addresses after(Addresses done, Collection<ShardKey> all) {
    Map<ShardKey, BitSet> left = new HashMap<>();
    for (ShardKey shard : all) {
      BitSet places = new BitSet();
      if (wanted.containsKey(shard)) {
        places.or(wanted.get(shard));
        places.andNot(done.wanted.get(shard));
      }
      left.put(shard, places);
    }
    return new Addresses(left);
  }

  /** Rules out the shards that have nothing to search for. */
  ShardsQueryBuilder filter() {
    Map<String, BitSet> busy = new HashMap<>();
    wanted.forEach(
        (shard, places) ->
            busy.computeIfAbsent(shard.index(), _ -> new BitSet())
                .set(shard.id(), !places.isEmpty()));
    return new ShardsQueryBuilder(busy);
  }
}
