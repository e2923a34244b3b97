package org.freshet.elasticsearch.common;

import java.io.IOException;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import org.apache.lucene.index.QueryTimeout;
import org.apache.lucene.search.IndexSearcher;
import org.apache.lucene.util.IOSupplier;
import org.elasticsearch.index.shard.SearchOperationListener;
import org.elasticsearch.search.internal.SearchContext;
import org.elasticsearch.search.query.QueryPhase;
import org.elasticsearch.search.query.SearchTimeoutException;
import org.freshet.Internal;
import org.freshet.codec.Activity;

/**
 * A request's {@code timeout} on one shard, kept so that a vector search can end with the best hits
 * that it has.
 *
 * <p>Elasticsearch ends a search by an exception, and collects nothing after it. A vector search
 * has all its hits before the first is collected, so it would lose them all. For a request with
 * such a search, this takes the place of Elasticsearch's check: it tells the vector search to stop,
 * marks the reply as timed out, and throws only if the rest of the request outlasts a short grace.
 */
@Internal
public final class SearchDeadline implements QueryTimeout {
  /** Gives each search with a timeout its deadline, which does nothing until {@link #run}. */
  public static final SearchOperationListener LISTENER =
      new SearchOperationListener() {
        @Override
        public void onPreDfsPhase(SearchContext context) {
          attach(context);
        }

        @Override
        public void onPreQueryPhase(SearchContext context) {
          attach(context);
        }

        // The phase clears the mark when it starts to collect, which can be after a rewrite.
        @Override
        public void onQueryPhase(SearchContext context, long tookInNanos) {
          if (context.searcher().getTimeout() instanceof SearchDeadline deadline
              && deadline.cutShort) {
            deadline.markReply();
          }
        }

        // Fetching has no timeout, and can follow in the same context.
        @Override
        public void onPreFetchPhase(SearchContext context) {
          if (context.searcher().getTimeout() instanceof SearchDeadline) {
            context.searcher().setTimeout(null);
          }
        }
      };

  /** Several ticks of Elasticsearch's clock, which moves every 200 ms. */
  private static final long GRACE_MILLIS = 1000;

  private final SearchContext context;
  private final long endMillis;

  /** How many vector searches are running: one can be the filter of another. */
  private final AtomicInteger running = new AtomicInteger();

  private final AtomicBoolean inCharge = new AtomicBoolean();
  private final AtomicBoolean counted = new AtomicBoolean();
  private volatile boolean cutShort;

  /** When the last vector search ended. */
  private volatile long searchedMillis;

  private SearchDeadline(SearchContext context) {
    this.context = context;
    this.endMillis = context.getRelativeTimeInMillis() + context.timeout().millis();
  }

  private static void attach(SearchContext context) {
    if (context.searcher().getTimeout() == null && QueryPhase.getTimeoutCheck(context) != null) {
      context.searcher().setTimeout(new SearchDeadline(context));
    }
  }

  /** Runs a vector search, which polls the timeout of {@code searcher}. */
  public static <T> T run(IndexSearcher searcher, IOSupplier<T> search) throws IOException {
    return searcher.getTimeout() instanceof SearchDeadline deadline
        ? deadline.watch(search)
        : search.get();
  }

  private <T> T watch(IOSupplier<T> search) throws IOException {
    if (inCharge.compareAndSet(false, true)) {
      context.searcher().clearQueryCancellations();
      context.searcher().addQueryCancellation(this::check);
    }
    running.incrementAndGet();
    try {
      T result = search.get();
      if (cutShort) {
        countTimeout();
        if (!context.request().allowPartialSearchResults()) {
          throw new SearchTimeoutException(context.shardTarget(), "Time exceeded");
        }
        markReply();
      }
      return result;
    } finally {
      searchedMillis = context.getRelativeTimeInMillis();
      running.decrementAndGet();
    }
  }

  private void check() {
    if (context.lowLevelCancellation() && context.getTask() != null) {
      context.getTask().ensureNotCancelled();
    }
    // Hits that were found just in time need as long to be collected as those that came late.
    long graceFrom = running.get() > 0 ? endMillis : Math.min(searchedMillis, endMillis);
    if (context.getRelativeTimeInMillis() > Math.max(endMillis, graceFrom + GRACE_MILLIS)) {
      countTimeout();
      context.searcher().throwTimeExceededException();
    }
  }

  private void countTimeout() {
    if (!counted.getAndSet(true)) {
      Activity.of(context.searcher().getIndexReader()).add(Activity.Counter.TIMEOUTS, 1);
    }
  }

  private void markReply() {
    if (context.dfsResult() != null) {
      context.dfsResult().searchTimedOut(true);
    } else {
      context.queryResult().searchTimedOut(true);
    }
  }

  /** False outside {@link #run}, so that stock queries behave as they do without Freshet. */
  @Override
  public boolean shouldExit() {
    if (running.get() > 0 && context.getRelativeTimeInMillis() > endMillis) {
      cutShort = true;
    }
    return cutShort && running.get() > 0;
  }
}
