package org.freshet.elasticsearch.engine;

import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.elasticsearch.action.ActionListener;
import org.elasticsearch.common.settings.Settings;
import org.elasticsearch.core.Releasable;
import org.elasticsearch.core.Releasables;
import org.elasticsearch.core.TimeValue;
import org.elasticsearch.index.shard.IndexEventListener;
import org.elasticsearch.index.shard.IndexShard;
import org.elasticsearch.index.shard.ShardId;
import org.elasticsearch.threadpool.ThreadPool;
import org.freshet.Internal;

/**
 * The primaries of this node whose writes wait for a restart. A hold is all of a shard's operation
 * permits, which a relocation takes too. It ends by itself, so nothing is left to clean up if the
 * node that asked for it is lost.
 */
@Internal
public final class WriteHolds implements IndexEventListener {
  /** How long the writes that are under way may take to end. */
  private static final TimeValue DRAIN = TimeValue.timeValueSeconds(30);

  /** Enough for the other shards to drain, and for the master to take the settings. */
  private static final TimeValue LONGEST = TimeValue.timeValueSeconds(60);

  private final Map<IndexShard, Releasable> held = new ConcurrentHashMap<>();
  private final ThreadPool threads;

  /** Made once for a node. */
  public WriteHolds(ThreadPool threads) {
    this.threads = threads;
  }

  /** Answers once no write is under way on any copy of a primary's shard. */
  void hold(IndexShard primary, ActionListener<Void> listener) {
    primary.acquireAllPrimaryOperationsPermits(
        listener.safeMap(
            permits -> {
              held.put(primary, permits);
              threads.scheduleUnlessShuttingDown(
                  LONGEST,
                  threads.generic(),
                  () -> {
                    if (held.remove(primary, permits)) {
                      permits.close();
                    }
                  });
              return null;
            }),
        DRAIN);
  }

  void release(IndexShard primary) {
    Releasables.close(held.remove(primary));
  }

  /**
   * Only now does the shard turn the waiting writes away whole, which has them sent to its
   * successor. Any sooner, the updates among them would fail one by one.
   */
  @Override
  public void afterIndexShardClosed(ShardId id, IndexShard shard, Settings settings) {
    if (shard != null) {
      release(shard);
    }
  }
}
