package org.freshet.stage.lvq;

import java.io.IOException;
import org.freshet.stage.StageIndex;
import org.freshet.stage.store.StageInput;
import org.freshet.stage.walk.GraphIndex;
import org.freshet.stage.walk.StoredGraph;

/** A graph over LVQ codes. */
record LvqGraph(StoredGraph stored) implements LvqIndex {
  /** Null if the stage is too small for one. */
  static LvqGraph read(StageInput in) throws IOException {
    StoredGraph stored = StoredGraph.read(in);
    return stored == null ? null : new LvqGraph(stored);
  }

  @Override
  public StageIndex view(LvqSearcher codes) {
    return new GraphIndex(
        stored.view(), stored.calibration().curve(), codes.distances(), codes.scanCost());
  }

  @Override
  public long bytes() {
    return stored.bytes();
  }
}
