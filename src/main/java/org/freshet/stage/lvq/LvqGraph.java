package org.freshet.stage.lvq;

import java.io.IOException;
import org.freshet.stage.StageIndex;
import org.freshet.stage.store.StageInput;
import org.freshet.stage.walk.GraphIndex;
import org.freshet.stage.walk.StoredGraph;
import org.freshet.stage.walk.Survey;

/** A graph over LVQ codes. */
record LvqGraph(StoredGraph stored, Survey survey) implements LvqIndex {
  // The cost of a visit, as a fixed part and a part for each cache line of a row. Fitted on the
  // subsets of WordNet and Fashion-MNIST. Unlike a scan, a walk waits for memory at every step.
  private static final double VISIT_COST = 35;
  private static final double VISIT_LINE_COST = 10;

  /** Null if the stage is too small for one. */
  static LvqGraph read(StageInput in) throws IOException {
    StoredGraph stored = StoredGraph.read(in);
    return stored == null ? null : new LvqGraph(stored, new Survey());
  }

  @Override
  public StageIndex view(LvqSearcher codes) {
    return new GraphIndex(
        stored.view(),
        stored.calibration().curve(),
        survey,
        codes::distancesFrom,
        codes.distances(),
        VISIT_COST + VISIT_LINE_COST * codes.lines(),
        codes.geometry());
  }

  @Override
  public long bytes() {
    return stored.bytes();
  }
}
