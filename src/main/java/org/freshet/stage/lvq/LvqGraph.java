package org.freshet.stage.lvq;

import java.io.IOException;
import java.util.Map;
import java.util.Set;
import org.freshet.stage.StageIndex;
import org.freshet.stage.store.SegmentFile;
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
        GraphIndex.VAMANA,
        stored.view(),
        stored.calibration().curve(),
        codes.distances(),
        codes.scanCost());
  }

  @Override
  public Map<String, Long> bytes() {
    return Map.of(SegmentFile.GRAPH.extension, stored.bytes());
  }

  @Override
  public Set<String> hotParts() {
    return Set.of(SegmentFile.GRAPH.extension, SegmentFile.CODES.extension);
  }
}
