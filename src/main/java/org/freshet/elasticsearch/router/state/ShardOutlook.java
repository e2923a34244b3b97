package org.freshet.elasticsearch.router.state;

import java.util.Arrays;
import java.util.BitSet;
import org.freshet.Internal;
import org.freshet.route.Outlook;
import org.freshet.search.Metric;

/** Which shards of one index a search for one vector has to ask. */
@Internal
public final class ShardOutlook {
  /**
   * The share of the matches of a range that may lie on shards that are not asked. A range promises
   * a recall of 0.99, and the shards' own searches need the rest of that margin.
   */
  private static final double RANGE_MISSES = 0.004;

  private final Outlook parts;
  private final double lengthError;
  private final Metric metric;
  private final int[] shardOfPart;

  /** A cosine is scored as a product, which may exceed it by the share {@code lengthError}. */
  ShardOutlook(Outlook parts, Metric metric, double lengthError, int[] shardOfPart) {
    this.lengthError = metric == Metric.L2_NORM ? 0 : lengthError;
    this.parts = parts;
    this.metric = metric;
    this.shardOfPart = shardOfPart;
  }

  /** The shard to ask first. */
  public BitSet nearest() {
    BitSet shards = new BitSet();
    shards.set(shardOfPart[parts.nearest()]);
    return shards;
  }

  /**
   * The shards with the nearest neighbours, {@link #nearest} among them.
   *
   * @param score one that k documents are known to reach
   * @param misses the share of the neighbours that may be left out. With 0, only a bound rules a
   *     shard out
   */
  public BitSet reaching(float score, double misses) {
    double floor = Math.nextDown(score);
    double similarity =
        metric != Metric.L2_NORM
            ? 2 * floor - 1
            : floor > 0 ? Math.sqrt(Math.max(0, 1 / floor - 1)) : Double.MAX_VALUE;
    return shardsWithin(similarity, misses);
  }

  /** The same for a join, which promises what a range does. */
  public BitSet reaching(float score, boolean exact) {
    return reaching(score, exact ? 0 : RANGE_MISSES);
  }

  /** Every shard. */
  public BitSet all() {
    BitSet shards = new BitSet();
    Arrays.stream(shardOfPart).forEach(shards::set);
    return shards;
  }

  /** The shards with the matches of a range. */
  public BitSet within(float similarity, boolean exact) {
    return shardsWithin(similarity, exact ? 0 : RANGE_MISSES);
  }

  private BitSet shardsWithin(double similarity, double misses) {
    BitSet chosen = parts.within(similarity - lengthError * Math.abs(similarity), misses);
    BitSet shards = new BitSet();
    chosen.stream().forEach(part -> shards.set(shardOfPart[part]));
    return shards;
  }
}
