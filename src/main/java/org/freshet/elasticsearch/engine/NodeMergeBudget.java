package org.freshet.elasticsearch.engine;

import java.io.Closeable;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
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

  /** The heap that one merge has asked for. */
  private static final class Claim {
    final long bytes;
    boolean granted;

    Claim(long bytes) {
      this.bytes = bytes;
    }
  }

  /** Those that wait or run, oldest first. Guarded by this. */
  private final List<Claim> claims = new ArrayList<>();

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
    Claim claim = new Claim(bytes);
    claims.add(claim);
    try {
      while (!mayStart(claim)) {
        checkAborted.run();
        // Neither an abort nor a new limit wakes it.
        wait(POLL_MILLIS);
      }
      claim.granted = true;
      breaker.addWithoutBreaking(bytes);
      return () -> release(claim);
    } catch (InterruptedException e) {
      throw new ThreadInterruptedException(e);
    } finally {
      if (!claim.granted) {
        release(claim);
      }
    }
  }

  /**
   * A merge may pass older ones only with heap that they will not need. So the oldest waits for no
   * merge that came after it, and small merges go on while it does.
   */
  private boolean mayStart(Claim claim) {
    long held = 0;
    boolean older = false;
    for (Claim other : claims.reversed()) {
      if (other.granted) {
        held += other.bytes;
      } else if (older && held + claim.bytes + other.bytes > limit()) {
        return false;
      }
      older |= other.equals(claim);
    }
    return held == 0 || held + claim.bytes <= limit();
  }

  private synchronized void release(Claim claim) {
    if (claims.remove(claim) && claim.granted) {
      breaker.addWithoutBreaking(-claim.bytes);
    }
    notifyAll();
  }
}
