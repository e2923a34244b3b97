package org.freshet.search;

import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import org.apache.lucene.index.QueryTimeout;
import org.apache.lucene.search.IndexSearcher;

/** Asks a searcher whether to stop; see {@link SubsetKnnQuery.Builder#cancellation}. */
record Stop(IndexSearcher searcher, Consumer<IndexSearcher> cancellation)
    implements BooleanSupplier {
  @Override
  public boolean getAsBoolean() {
    cancellation.accept(searcher);
    QueryTimeout timeout = searcher.getTimeout();
    return timeout != null && timeout.shouldExit();
  }
}
