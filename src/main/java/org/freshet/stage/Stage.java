package org.freshet.stage;

import java.io.IOException;
import java.util.Map;
import java.util.Set;
import org.freshet.Internal;
import org.freshet.quantize.Elements;
import org.freshet.quantize.Geometry;

/** The index of one field in one segment, open for searching. Safe for many threads. */
@Internal
public interface Stage {
  /** The part that re-ranks. It is reported apart, because a search reads little of it. */
  String RESIDUALS = "residuals";

  /** The raw vectors, which a stage does not hold itself. */
  String RAW = "vec";

  /** The part that only scans of subsets read. */
  String SIGN_ROWS = "signs";

  /** Gives back vectors from their codes, on one thread. */
  interface Decoder {
    void decode(int ord, float[] vector) throws IOException;
  }

  /** What its distances mean. */
  Geometry geometry();

  /** What its queries are made of. */
  default Elements elements() {
    return Elements.FLOAT;
  }

  /** A new searcher, for one thread at a time. */
  StageSearcher newSearcher() throws IOException;

  /** A new decoder. Only for a stage that was written without raw vectors. */
  default Decoder newDecoder() {
    throw new UnsupportedOperationException("this index type always has raw vectors");
  }

  /** The root of the searched codes' squared errors over the vectors' squared norms. */
  float quantizationError();

  /** The bytes of each part, as {@code KnnVectorsReader.getOffHeapByteSize} reports them. */
  Map<String, Long> offHeapBytes();

  /** Those parts that a search goes through, and so wants in memory. The raw vectors may be one. */
  Set<String> hotParts();
}
