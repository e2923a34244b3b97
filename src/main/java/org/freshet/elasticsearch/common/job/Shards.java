package org.freshet.elasticsearch.common.job;

import java.util.Optional;
import java.util.SortedMap;
import org.elasticsearch.common.io.stream.Writeable;
import org.elasticsearch.index.query.QueryBuilder;
import org.freshet.Internal;
import org.freshet.elasticsearch.router.state.IndexRouter;

/** The shards of some indices, whose documents keep their numbers from one step to the next. */
@Internal
public interface Shards {
  /**
   * Runs a step on every shard, and returns the answers of those that have any. It throws if any
   * shard fails.
   *
   * @param filter null for all documents, as in a search
   */
  <R extends Writeable> SortedMap<ShardKey, R> run(Step<R> step, QueryBuilder filter);

  /** The router of one of the indices. */
  default Optional<IndexRouter> routerOf(String index) {
    return Optional.empty();
  }
}
