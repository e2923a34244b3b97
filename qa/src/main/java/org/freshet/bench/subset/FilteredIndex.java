package org.freshet.bench.subset;

import java.io.Closeable;
import java.io.IOException;
import org.freshet.bench.measure.Searchable.Search;

/** An index whose documents have tags and a time. */
public interface FilteredIndex extends Closeable {
  /** Prepares to run these queries. */
  Search prepare(float[][] queries, Filter filter, Ask ask) throws IOException;
}
