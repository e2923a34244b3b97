package org.freshet.elasticsearch.engine;

import java.io.Closeable;
import java.io.IOException;
import org.apache.lucene.util.IORunnable;
import org.apache.lucene.util.ThreadInterruptedException;
import org.elasticsearch.common.breaker.CircuitBreaker;
import org.elasticsearch.common.settings.Settings;
import org.elasticsearch.common.unit.MemorySizeValue;
import org.elasticsearch.indices.breaker.BreakerSettings;
import org.freshet.Internal;
import org.freshet.codec.MergeBudget;

/**
 * A node's budget for merges. It is a circuit breaker, for its setting and its statistics, but
 * never trips: an exception in a merge would fail the shard.
 */
@Internal
public final class NodeMergeBudget implements MergeBudget {
  private static final String NAME = "freshet_merge";

  /** This leaves room for the indexing buffer, the caches and requests. */
  private static final String DEFAULT_LIMIT = "40%";

  private static final long POLL_MILLIS = 100;

  private final CircuitBreaker breaker;

  /** Guarded by this. A breaker that is switched off counts nothing. */
  private long held;

  /** Takes the breaker that the node has made of {@link #breaker}. */
  public NodeMergeBudget(CircuitBreaker breaker) {
    this.breaker = breaker;
  }

  /** The breaker that a node with these settings is to make. */
  public static BreakerSettings breaker(Settings node) {
    long limit = MemorySizeValue.parseBytesSizeValueOrHeapRatio(DEFAULT_LIMIT, NAME).getBytes();
    return BreakerSettings.updateFromSettings(
        new BreakerSettings(
            NAME, limit, 1, CircuitBreaker.Type.MEMORY, CircuitBreaker.Durability.TRANSIENT),
        node);
  }

  @Override
  public long limit() {
    return breaker.getLimit() < 0 ? Long.MAX_VALUE : breaker.getLimit();
  }

  @Override
  public synchronized Closeable admit(long bytes, IORunnable checkAborted) throws IOException {
    while (held > 0 && bytes > limit() - held) {
      checkAborted.run();
      try {
        // Neither an abort nor a new limit wakes it.
        wait(POLL_MILLIS);
      } catch (InterruptedException e) {
        throw new ThreadInterruptedException(e);
      }
    }
    add(bytes);
    return () -> add(-bytes);
  }

  private synchronized void add(long bytes) {
    held += bytes;
    breaker.addWithoutBreaking(bytes);
    notifyAll();
  }
}
