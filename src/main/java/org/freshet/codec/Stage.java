package org.freshet.codec;

import java.io.IOException;
import java.util.Map;

/** The index of one field in one segment, open for searching. Safe for many threads. */
interface Stage {
  /** Gives back vectors from their codes, on one thread. */
  interface Decoder {
    void decode(int ord, float[] vector) throws IOException;
  }

  /** A new searcher, for one thread at a time. */
  StageSearcher newSearcher() throws IOException;

  /** A new decoder. Only for a stage that was written without raw vectors. */
  default Decoder newDecoder() {
    throw new UnsupportedOperationException("this index type always has raw vectors");
  }

  /** As {@link StageInfo#quantizationError}. */
  float quantizationError();

  /** The bytes of each part, as {@code KnnVectorsReader.getOffHeapByteSize} reports them. */
  Map<String, Long> offHeapBytes();
}
