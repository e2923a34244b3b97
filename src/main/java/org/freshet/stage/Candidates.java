package org.freshet.stage;

import java.io.IOException;
import org.apache.lucene.util.Bits;
import org.freshet.Internal;

/** Takes the codes that the search of one stage measures, and keeps those that may be results. */
@Internal
public interface Candidates {
  /** Takes the batch that the stage's searcher has just measured, and leaves the arrays alone. */
  void offer(int[] ords, float[] distances, int count) throws IOException;

  /** Counts codes that were measured more roughly, and not offered. */
  void skimmed(int count);

  /** The ordinals that may count, or null for all. Others may be offered, to no effect. */
  Bits accepted();

  /** The least ordinal that may count. */
  default int firstOrd() {
    return 0;
  }

  /** The greatest. */
  default int lastOrd() {
    return Integer.MAX_VALUE;
  }

  /**
   * What a distance of a vector counts as against the threshold. That is more where the vector's
   * score is multiplied by a factor below 1. {@link #offer} takes distances as they are.
   */
  default float weigh(int ord, float distance) {
    return distance;
  }

  /** Whether no copy of this vector is needed, because it only ties with the last result. */
  boolean hasEnoughCopiesOf(int ord) throws IOException;

  /** Has the stage scanned after the search of the indexes, which cannot finish the job. */
  void requestScan();
}
