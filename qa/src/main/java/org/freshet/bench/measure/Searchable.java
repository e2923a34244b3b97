package org.freshet.bench.measure;

import java.io.Closeable;
import java.io.IOException;

/** An index that answers one query at a time, from any number of threads. */
public interface Searchable extends Closeable {
  /** A search whose setting-up is done, so that only what a user waits for is timed. */
  @FunctionalInterface
  interface Search {
    /** The ids of the best {@link SearchParameters#K} hits for the query of this number. */
    int[] run(int query) throws IOException;
  }

  /** Prepares to run these queries with this effort. */
  Search prepare(float[][] queries, SearchParameters effort) throws IOException;
}
