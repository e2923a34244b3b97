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
  private final Metric metric;
  private final int[] shardOfPart;

  ShardOutlook(Outlook parts, Metric metric, int[] shardOfPart) {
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
        switch (metric) {
          case L2_NORM -> floor > 0 ? Math.sqrt(Math.max(0, 1 / floor - 1)) : Double.MAX_VALUE;
          case MAX_INNER_PRODUCT -> floor >= 1 ? floor - 1 : 1 - 1 / Math.max(floor, 0);
          default -> 2 * floor - 1;
        };
    return shardsOf(parts.within(similarity, misses));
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
    return shardsOf(parts.within(similarity, exact ? 0 : RANGE_MISSES));
  }

  private BitSet shardsOf(BitSet chosen) {
    BitSet shards = new BitSet();
    chosen.stream().forEach(part -> shards.set(shardOfPart[part]));
    return shards;
  }
}
