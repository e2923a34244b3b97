package org.freshet.codec;

import java.io.IOException;
import java.util.Map;

/** The index of one field in one segment, open for searching. Safe for many threads. */
interface Stage {
  /** A new searcher, for one thread at a time. */
  StageSearcher newSearcher() throws IOException;

  /** The bytes of each part, as {@code KnnVectorsReader.getOffHeapByteSize} reports them. */
  Map<String, Long> offHeapBytes();
}
