package org.freshet.elasticsearch.engine;

import java.io.Closeable;
import java.io.IOException;
import java.util.concurrent.Callable;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.FutureTask;
import java.util.concurrent.atomic.AtomicLong;
import org.apache.lucene.index.MergePolicy;
import org.elasticsearch.common.breaker.NoopCircuitBreaker;
import org.elasticsearch.test.ESTestCase;

/** Who waits for the heap of merges, and who does not. */
public class NodeMergeBudgetTests extends ESTestCase {
  private final AtomicLong used = new AtomicLong();
  private final NodeMergeBudget budget =
      new NodeMergeBudget(
          new NoopCircuitBreaker("test") {
            @Override
            public long getLimit() {
              return 100;
            }

            @Override
            public void addWithoutBreaking(long bytes) {
              used.addAndGet(bytes);
            }
          });

  public void testAMergeWaitsUntilItFitsAndSmallOnesPassIt() throws Exception {
    Closeable first = budget.admit(60, () -> fail("nothing is held"));
    CountDownLatch waits = new CountDownLatch(1);
    FutureTask<Closeable> second = start(() -> budget.admit(50, waits::countDown));
    safeAwait(waits);
    budget.admit(40, () -> fail("it fits")).close();
    assertEquals(60, used.get());
    first.close();
    Closeable held = second.get();
    assertEquals(50, used.get());
    held.close();
    assertEquals(0, used.get());
  }

  public void testALargeMergeAmongOverlappingSmallOnesGetsItsTurn() throws Exception {
    Closeable running = budget.admit(30, () -> fail("nothing is held"));
    CountDownLatch largeWaits = new CountDownLatch(1);
    FutureTask<Closeable> large = start(() -> budget.admit(90, largeWaits::countDown));
    safeAwait(largeWaits);
    CountDownLatch smallWaits = new CountDownLatch(1);
    FutureTask<Closeable> small = start(() -> budget.admit(30, smallWaits::countDown));
    safeAwait(smallWaits);

    running.close();
    try (Closeable _ = large.get()) {
      assertEquals(90, used.get());
    }
    small.get().close();
    assertEquals(0, used.get());
  }

  public void testOneThatExceedsTheWholeBudgetRunsAlone() throws IOException {
    try (Closeable _ = budget.admit(500, () -> fail("nothing is held"))) {
      assertEquals(500, used.get());
    }
  }

  public void testAnAbortEndsTheWaitAndHoldsNothing() throws IOException {
    try (Closeable _ = budget.admit(100, () -> {})) {
      expectThrows(
          MergePolicy.MergeAbortedException.class,
          () ->
              budget.admit(
                  1,
                  () -> {
                    throw new MergePolicy.MergeAbortedException();
                  }));
      assertEquals(100, used.get());
    }
  }

  private static FutureTask<Closeable> start(Callable<Closeable> merge) {
    FutureTask<Closeable> task = new FutureTask<>(merge);
    new Thread(task).start();
    return task;
  }
}
