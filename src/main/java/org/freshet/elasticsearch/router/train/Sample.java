package org.freshet.elasticsearch.router.train;

import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.function.Function;
import org.apache.lucene.util.RamUsageEstimator;
import org.elasticsearch.common.breaker.CircuitBreaker;
import org.elasticsearch.core.Releasable;

/** The vectors that a router is trained on. They count against a breaker until this is closed. */
final class Sample implements Releasable {
  /** The most numbers in a sample that is drawn, which take 256 MB. */
  static final int MAX_NUMBERS = 64 << 20;

  /** With this many vectors for each shard, their sizes are foreseen to a few percent. */
  private static final int FOR_EACH_SHARD = 2000;

  /** Few shards still need enough vectors to place the leaves well. */
  private static final int LEAST = 16_000;

  /** The numbers in a slice. */
  private static final int SLICE = 2 << 20;

  /** Unless a request says otherwise, a sample takes at most this part of the heap. */
  private static final int HEAP_PARTS = 16;

  private final CircuitBreaker breaker;
  private final List<float[]> vectors = new ArrayList<>();
  private long reserved;

  Sample(CircuitBreaker breaker) {
    this.breaker = breaker;
  }

  List<float[]> vectors() {
    return vectors;
  }

  void add(List<float[]> more) {
    long bytes = more.stream().mapToLong(RamUsageEstimator::sizeOf).sum();
    breaker.addEstimateBytesAndMaybeBreak(bytes, "freshet router sample");
    reserved += bytes;
    vectors.addAll(more);
  }

  /**
   * Adds a random choice of the vectors of some shards.
   *
   * @param size about how many; or 0 for as many as suit an index of {@code shards}
   */
  void draw(Function<Slice, Collection<Slice.Drawn>> source, String field, int size, int shards) {
    Collection<Slice.Drawn> counts = source.apply(new Slice(field, 0, 0));
    long total = counts.stream().mapToLong(drawn -> drawn.total).sum();
    int dims = counts.stream().mapToInt(drawn -> drawn.dims).max().orElse(0);
    if (total == 0) {
      return;
    }
    long room = Runtime.getRuntime().maxMemory() / HEAP_PARTS / Float.BYTES / dims;
    long wanted = size > 0 ? size : Math.min(room, Math.max(LEAST, (long) FOR_EACH_SHARD * shards));
    wanted = Math.min(wanted, Math.min(total, MAX_NUMBERS / dims));
    double share = (double) wanted / total;
    long slices = Math.ceilDiv(wanted * dims, SLICE);
    for (int i = 0; i < slices; i++) {
      source
          .apply(new Slice(field, share * i / slices, share * (i + 1) / slices))
          .forEach(drawn -> add(drawn.vectors));
    }
  }

  @Override
  public void close() {
    breaker.addWithoutBreaking(-reserved);
    reserved = 0;
  }
}
