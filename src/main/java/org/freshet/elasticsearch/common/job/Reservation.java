package org.freshet.elasticsearch.common.job;

import org.elasticsearch.common.breaker.CircuitBreaker;
import org.elasticsearch.common.util.BigArrays;
import org.elasticsearch.core.Releasable;
import org.freshet.Internal;

/**
 * Heap that a job counts against a circuit breaker, until it is closed. For one thread at a time.
 */
@Internal
public final class Reservation implements Releasable {
  private final CircuitBreaker breaker;
  private final String label;
  private long bytes;

  /** Nothing yet, of the request breaker of these arrays. A refusal names the label. */
  public Reservation(BigArrays arrays, String label) {
    this.breaker = arrays.breakerService().getBreaker(CircuitBreaker.REQUEST);
    this.label = label;
  }

  /** Counts so many more bytes, or fewer. Throws, and stays as it is, if the node has no room. */
  public void add(long more) {
    if (more > 0) {
      breaker.addEstimateBytesAndMaybeBreak(more, label);
    } else {
      breaker.addWithoutBreaking(more);
    }
    bytes += more;
    assert bytes >= 0 : bytes;
  }

  /** Counts so many bytes in place of those so far. */
  public void set(long total) {
    add(total - bytes);
  }

  @Override
  public void close() {
    set(0);
  }
}
