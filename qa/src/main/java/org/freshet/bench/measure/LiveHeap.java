package org.freshet.bench.measure;

import java.io.Closeable;
import java.lang.management.ManagementFactory;
import java.lang.management.MemoryType;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;

/** Samples how much of this JVM's heap is in use, by full collections on a thread of its own. */
public final class LiveHeap implements Closeable {
  private static final long MIN_GAP_NANOS = Duration.ofMillis(100).toNanos();

  /** The work runs this many times as long as a collection stops it. */
  private static final int GAP_OVER_PAUSE = 10;

  private final long before = bytes();
  private final CountDownLatch closed = new CountDownLatch(1);
  private final CompletableFuture<Void> sampler;
  private long peak;
  private long pausedNanos;

  /** Starts to sample. */
  public LiveHeap() {
    sampler =
        CompletableFuture.runAsync(this::sample, task -> Thread.ofPlatform().daemon().start(task));
  }

  /** The bytes that survive a full collection now. */
  public static long bytes() {
    ManagementFactory.getMemoryMXBean().gc();
    return ManagementFactory.getMemoryPoolMXBeans().stream()
        .filter(pool -> pool.getType() == MemoryType.HEAP)
        .mapToLong(pool -> pool.getCollectionUsage().getUsed())
        .sum();
  }

  /** Once closed: the most by which a sample exceeded the heap at the start. */
  public long peakBytes() {
    return peak;
  }

  /** Once closed: how long the samples stopped the JVM. */
  public double pausedSeconds() {
    return pausedNanos / 1e9;
  }

  @Override
  public void close() {
    closed.countDown();
    sampler.join();
  }

  private void sample() {
    long gap = MIN_GAP_NANOS;
    try {
      while (!closed.await(gap, TimeUnit.NANOSECONDS)) {
        long start = System.nanoTime();
        peak = Math.max(peak, bytes() - before);
        long pause = System.nanoTime() - start;
        pausedNanos += pause;
        gap = Math.max(MIN_GAP_NANOS, GAP_OVER_PAUSE * pause);
      }
    } catch (InterruptedException _) {
      Thread.currentThread().interrupt();
    }
  }
}
