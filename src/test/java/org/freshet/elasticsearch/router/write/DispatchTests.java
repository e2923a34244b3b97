package org.freshet.elasticsearch.router.write;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.elasticsearch.action.ActionListener;
import org.elasticsearch.action.DocWriteRequest;
import org.elasticsearch.action.bulk.BulkItemRequest;
import org.elasticsearch.action.bulk.BulkItemResponse;
import org.elasticsearch.action.delete.DeleteRequest;
import org.elasticsearch.action.delete.DeleteResponse;
import org.elasticsearch.action.index.IndexRequest;
import org.elasticsearch.action.index.IndexResponse;
import org.elasticsearch.action.support.replication.ReplicationOperation;
import org.elasticsearch.action.support.replication.ReplicationResponse;
import org.elasticsearch.cluster.metadata.IndexMetadata;
import org.elasticsearch.common.util.concurrent.DeterministicTaskQueue;
import org.elasticsearch.common.util.concurrent.EsRejectedExecutionException;
import org.elasticsearch.core.TimeValue;
import org.elasticsearch.index.IndexVersion;
import org.elasticsearch.index.shard.ShardId;
import org.elasticsearch.rest.RestStatus;
import org.elasticsearch.test.ESTestCase;
import org.elasticsearch.threadpool.ThreadPool;
import org.freshet.elasticsearch.router.state.IndexRouter;
import org.freshet.elasticsearch.router.state.Routers;
import org.freshet.elasticsearch.router.state.StoredRouter;
import org.freshet.route.RouterTrainer;
import org.freshet.route.Space;
import org.freshet.search.Metric;
import org.junit.Before;

/**
 * Bulk requests on simulated shards, whose messages overtake each other and whose primaries move.
 */
public class DispatchTests extends ESTestCase {
  private static final int SHARDS = 4;

  private final DeterministicTaskQueue queue = new DeterministicTaskQueue();
  private final ThreadPool threads = queue.getThreadPool();
  private final List<Primary> primaries = new ArrayList<>();

  /** For each shard, the shard that each of its documents belongs on. */
  private final List<Map<String, Integer>> documents =
      Stream.<Map<String, Integer>>generate(HashMap::new).limit(SHARDS).toList();

  private final AtomicInteger running = new AtomicInteger();
  private IndexMetadata index;
  private IndexRouter router;
  private int underWay;
  private int shardRequests;
  private int overloaded = -1;

  private record Primary(Copy copy, IdHolds holds) {}

  @Before
  public void createIndex() {
    IndexMetadata plain =
        IndexMetadata.builder("test")
            .settings(indexSettings(IndexVersion.current(), SHARDS, 0))
            .build();
    List<float[]> sample = new ArrayList<>();
    IntStream.range(0, 100).forEach(i -> sample.add(new float[] {i}));
    index =
        StoredRouter.of(
                plain,
                "v",
                Metric.L2_NORM,
                new RouterTrainer(Space.DISTANCE, SHARDS, () -> {}).train(sample))
            .addTo(plain)
            .build();
    router = new Routers(null, null).of(index).orElseThrow();
    IntStream.range(0, SHARDS).forEach(_ -> primaries.add(newPrimary()));
  }

  public void testRivalsNeverDoubleAnIdWhilePrimariesMove() {
    for (int wave = 0; wave < 200; wave++) {
      Map<String, Integer> balance = new HashMap<>();
      documents.forEach(shard -> shard.keySet().forEach(id -> balance.put(id, 1)));
      List<Write> all = new ArrayList<>();
      for (int rival = between(2, 5); rival > 0; rival--) {
        List<Write> writes = writes(randomList(1, 6, () -> randomItem("" + between(0, 2))));
        all.addAll(writes);
        soon(() -> start(writes, new Failures()));
      }
      for (int move = between(0, 6); move > 0; move--) {
        queue.scheduleAt(
            queue.getCurrentTimeMillis() + between(0, 60),
            () -> primaries.set(between(0, SHARDS - 1), newPrimary()));
      }
      finish();
      for (Write write : all) {
        RestStatus status = RestStatus.fromCode(status(write));
        assertTrue(status.toString(), status.getStatus() < 500);
        balance.merge(
            write.id(),
            status == RestStatus.CREATED ? 1 : status == RestStatus.OK ? -1 : 0,
            Integer::sum);
      }
      balance.forEach((id, left) -> assertEquals(id, (long) left, copiesOf(id)));
    }
  }

  public void testAnyCreatesAndDeletesOfOneIdTakeThreeRoundsAtMost() {
    for (int bulk = 0; bulk < 30; bulk++) {
      boolean exists = copiesOf("x") == 1;
      shardRequests = 0;
      List<Write> writes = writes(randomList(1, 500, () -> randomItem("x")));
      start(writes, new Failures());
      finish();
      assertTrue("requests: " + shardRequests, shardRequests <= 3);
      for (Write write : writes) {
        boolean creates = write.kind == Write.Kind.CREATE;
        assertEquals(creates ? (exists ? 409 : 201) : (exists ? 200 : 404), status(write));
        exists = creates;
      }
    }
  }

  public void testAFailedShardStopsItsLaterDocumentsAndAllLaterIds() {
    Failures failures = new Failures();
    List<Write> first = writes(List.of(create("x")));
    overloaded = first.getFirst().shard;
    start(first, failures);
    finish();
    assertEquals(429, status(first.getFirst()));

    overloaded = -1;
    List<DocWriteRequest<?>> items = new ArrayList<>(List.of(new DeleteRequest("test", "x")));
    for (int place = 0; place < 100; place++) {
      IndexRequest document = new IndexRequest("test").source("v", List.of(place));
      document.autoGenerateId();
      items.add(document);
    }
    List<Write> later = writes(items);
    start(later, failures);
    finish();
    for (Write write : later) {
      boolean stopped = write.id().equals("x") || write.shard == first.getFirst().shard;
      assertEquals(stopped ? 429 : 201, status(write));
    }
  }

  public void testTheReservationOfARequestThatIsGoneOnlyDelays() {
    for (int shard = 0; shard < SHARDS; shard++) {
      primaries.get(shard).holds.reserve(id(shard), new Ticket(-1, "gone"), List.of("x"));
    }
    List<Write> writes = writes(List.of(create("x")));
    start(writes, new Failures());
    finish();
    assertEquals(201, status(writes.getFirst()));
    assertTrue(queue.getCurrentTimeMillis() < TimeValue.ONE_MINUTE.millis());
  }

  private static int status(Write write) {
    if (!write.response.isFailed()) {
      write.response.getResponse().setShardInfo(ReplicationResponse.ShardInfo.EMPTY);
    }
    return write.response.status().getStatus();
  }

  private Primary newPrimary() {
    return new Primary(new Copy(randomUUID(), 1, 0), new IdHolds(threads));
  }

  private ShardId id(int shard) {
    return new ShardId(index.getIndex(), shard);
  }

  private long copiesOf(String id) {
    return documents.stream().filter(shard -> shard.containsKey(id)).count();
  }

  private static DocWriteRequest<?> randomItem(String id) {
    return randomBoolean() ? create(id) : new DeleteRequest("test", id);
  }

  private static DocWriteRequest<?> create(String id) {
    return new IndexRequest("test").id(id).create(true).source("v", List.of(between(0, 99)));
  }

  private List<Write> writes(List<DocWriteRequest<?>> items) {
    return IntStream.range(0, items.size())
        .mapToObj(i -> new Write(new BulkItemRequest(i, items.get(i)), id(0), router))
        .toList();
  }

  private void start(List<Write> writes, Failures failures) {
    running.incrementAndGet();
    new Dispatch(new Simulated(), failures, threads, TimeValue.ONE_MINUTE)
        .run(writes, running::decrementAndGet);
  }

  /** Runs until all is quiet. Then nothing may be held, and each document is where it belongs. */
  private void finish() {
    do {
      if (queue.hasRunnableTasks()) {
        queue.runAllRunnableTasks();
      } else {
        queue.advanceTime();
      }
    } while (queue.hasRunnableTasks() || underWay > 0 || running.get() > 0);
    for (int shard = 0; shard < SHARDS; shard++) {
      assertTrue(primaries.get(shard).holds.isEmpty());
      for (int home : documents.get(shard).values()) {
        assertEquals(shard, home);
      }
    }
  }

  private void soon(Runnable step) {
    underWay++;
    queue.scheduleAt(
        queue.getCurrentTimeMillis() + (randomBoolean() ? between(0, 2) : between(0, 20)),
        () -> {
          underWay--;
          step.run();
        });
  }

  private final class Simulated implements Shards {
    @Override
    public int count() {
      return SHARDS;
    }

    @Override
    public void append(int shard, List<Write> writes, ActionListener<Void> listener) {
      at(shard, primary -> apply(shard, primary.copy, writes, listener));
    }

    @Override
    public void reserve(int shard, Ticket ticket, List<String> ids, ActionListener<Copy> listener) {
      at(
          shard,
          primary -> {
            primary.holds.reserve(id(shard), ticket, ids);
            soon(() -> listener.onResponse(primary.copy));
          });
    }

    @Override
    public void release(int shard, Ticket ticket) {
      at(shard, primary -> primary.holds.release(id(shard), ticket));
    }

    @Override
    public void find(
        int shard,
        Ticket ticket,
        List<String> ids,
        long epoch,
        ActionListener<List<String>> listener) {
      at(
          shard,
          primary ->
              primary.holds.read(
                  id(shard),
                  ticket,
                  ids,
                  answer ->
                      on(
                          shard,
                          primary.copy,
                          answer,
                          to ->
                              to.onResponse(
                                  ids.stream().filter(documents.get(shard)::containsKey).toList())),
                  listener));
    }

    @Override
    public void write(
        int shard,
        Ticket ticket,
        List<Write> writes,
        Copy reserved,
        ActionListener<Void> listener) {
      at(
          shard,
          primary ->
              primary.holds.write(
                  id(shard),
                  ticket,
                  writes.stream().map(Write::id).toList(),
                  reserved != null,
                  written ->
                      apply(shard, reserved == null ? primary.copy : reserved, writes, written),
                  listener));
    }

    private void at(int shard, Consumer<Primary> step) {
      soon(() -> step.accept(primaries.get(shard)));
    }

    /** Takes a step a little later, if the copy is the primary then, and answers later still. */
    private <T> void on(
        int shard, Copy copy, ActionListener<T> listener, Consumer<ActionListener<T>> step) {
      at(
          shard,
          primary -> {
            if (primary.copy.equals(copy)) {
              step.accept(
                  listener.delegateFailure((to, result) -> soon(() -> to.onResponse(result))));
            } else {
              listener.onFailure(
                  new ReplicationOperation.RetryOnPrimaryException(id(shard), "moved"));
            }
          });
    }

    private void apply(int shard, Copy copy, List<Write> writes, ActionListener<Void> listener) {
      on(
          shard,
          copy,
          listener,
          to -> {
            shardRequests++;
            if (shard == overloaded) {
              to.onFailure(new EsRejectedExecutionException("overloaded"));
            } else {
              writes.forEach(write -> apply(shard, write));
              to.onResponse(null);
            }
          });
    }

    private void apply(int shard, Write write) {
      BulkItemRequest item = write.itemFor(shard);
      if (write.kind == Write.Kind.DELETE) {
        boolean found = documents.get(shard).remove(write.id()) != null;
        write.response =
            BulkItemResponse.success(
                item.id(),
                item.request().opType(),
                new DeleteResponse(id(shard), write.id(), 0, 1, 1, found));
      } else if (documents.get(shard).putIfAbsent(write.id(), write.shard) != null) {
        write.conflict(shard);
      } else {
        assertEquals("copies of " + write.id(), 1, copiesOf(write.id()));
        assertEquals(shard, router.shardOf(item.request().routing()));
        write.response =
            BulkItemResponse.success(
                item.id(),
                item.request().opType(),
                new IndexResponse(id(shard), write.id(), 0, 1, 1, true));
      }
    }
  }
}
