package org.freshet.stage.pq;

import java.io.IOException;
import org.freshet.quantize.Distances;
import org.freshet.stage.StageIndex;
import org.freshet.stage.store.StageInput;

/** Where the codes of a {@link PqStage} lie, and the index over them. Safe for many threads. */
interface PqLayout {
  /** Reads a layout from the metadata. */
  interface Reader {
    PqLayout read(StageInput in, PqCodes codes) throws IOException;
  }

  /** One thread's view. Its distances are squared ones, from a point to the decoded codes. */
  interface View extends Distances {
    /** Measures from {@code point}, which must not change meanwhile. */
    void from(float[] point);

    /** Copies a code. */
    void read(int ord, byte[] code) throws IOException;

    /** As {@link StageSearcher#scanCost}. */
    double scanCost();

    /** The index, or null. It has {@code ranking}, which wraps this view, finish its distances. */
    StageIndex newIndex(PqDistances ranking);
  }

  View newView(PqCodes codes);

  /** The length of what is taken from a point before it is cut into subspaces. */
  default double offsetLength() {
    return 0;
  }

  /** The bytes in the file of the codes. */
  long codeBytes();

  /** The bytes in the file of the graphs. */
  long indexBytes();
}
