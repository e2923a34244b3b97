package org.freshet.elasticsearch.router.write;

import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.Executor;
import java.util.function.BiConsumer;
import java.util.function.Function;
import java.util.stream.Collectors;
import org.elasticsearch.action.ActionListener;
import org.elasticsearch.action.bulk.BulkItemRequest;
import org.elasticsearch.action.bulk.BulkShardRequest;
import org.elasticsearch.action.bulk.BulkShardResponse;
import org.elasticsearch.action.support.RefCountingRunnable;
import org.elasticsearch.cluster.metadata.IndexMetadata;
import org.elasticsearch.cluster.routing.SplitShardCountSummary;
import org.elasticsearch.common.util.concurrent.AbstractRunnable;
import org.elasticsearch.index.shard.ShardId;

/**
 * Carries out the {@link Write}s of one bulk request on one index. An id that occurs twice is
 * written in two rounds, so that the second sees what the first did.
 *
 * @param model any of the shard requests that the writes came in, for its options
 * @param searches makes a search for ids, given the names by which the writes call the index
 * @param send executes a shard request as it is
 */
record Dispatch(
    IndexMetadata index,
    BulkShardRequest model,
    Function<String[], IdSearch> searches,
    BiConsumer<BulkShardRequest, ActionListener<BulkShardResponse>> send,
    Executor executor) {

  /** Runs {@code done} once each write has its response. */
  void run(List<Write> writes, Runnable done) {
    Set<String> ids = new HashSet<>();
    List<Write> now = new ArrayList<>();
    List<Write> later = new ArrayList<>();
    for (Write write : writes) {
      if (write.response == null) {
        (ids.add(write.id()) ? now : later).add(write);
      }
    }
    round(now, later.isEmpty() ? done : () -> fork(later, done));
  }

  private void fork(List<Write> writes, Runnable done) {
    executor.execute(
        new AbstractRunnable() {
          @Override
          protected void doRun() {
            Dispatch.this.run(writes, done);
          }

          @Override
          public void onFailure(Exception e) {
            writes.forEach(write -> write.fail(e));
            done.run();
          }
        });
  }

  private void round(List<Write> writes, Runnable done) {
    List<Write> unsure = writes.stream().filter(write -> write.needsSearch).toList();
    if (unsure.isEmpty()) {
      sendAll(writes, done);
      return;
    }
    IdSearch search =
        searches.apply(
            unsure.stream().map(write -> write.item.index()).distinct().toArray(String[]::new));
    Runnable finish =
        () -> {
          search.close();
          done.run();
        };
    search.find(
        unsure.stream().map(Write::id).toList(),
        ActionListener.runAfter(
            ActionListener.wrap(
                shards -> unsure.forEach(write -> write.found(shards.get(write.id()))),
                e -> unsure.forEach(write -> write.fail(e))),
            () -> sendAll(writes, finish)));
  }

  private void sendAll(List<Write> writes, Runnable done) {
    Map<Integer, List<Write>> byShard =
        writes.stream()
            .filter(write -> write.response == null)
            .collect(Collectors.groupingBy(write -> write.shard));
    try (RefCountingRunnable all = new RefCountingRunnable(done)) {
      byShard.forEach(
          (shard, own) ->
              ActionListener.run(
                  ActionListener.releaseAfter(
                      ActionListener.<BulkShardResponse>wrap(
                          response -> record(own, response),
                          e -> own.forEach(write -> write.fail(e))),
                      all.acquire()),
                  listener -> send.accept(request(shard, own), listener)));
    }
  }

  private static void record(List<Write> writes, BulkShardResponse response) {
    for (int i = 0; i < writes.size(); i++) {
      writes.get(i).response = response.getResponses()[i];
      writes.get(i).copies = response.getShardInfo();
    }
  }

  private BulkShardRequest request(int shard, List<Write> writes) {
    BulkShardRequest request =
        new BulkShardRequest(
            new ShardId(index.getIndex(), shard),
            SplitShardCountSummary.forIndexing(index, shard),
            model.getRefreshPolicy(),
            writes.stream().map(write -> write.item).toArray(BulkItemRequest[]::new),
            model.isSimulated());
    request.setInferenceFieldMap(model.getInferenceFieldMap());
    request.waitForActiveShards(model.waitForActiveShards()).timeout(model.timeout());
    request.setParentTask(model.getParentTask());
    return request;
  }
}
