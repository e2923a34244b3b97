package org.freshet.stage.hnsw;

import java.io.IOException;
import java.util.Map;
import java.util.Set;
import org.apache.lucene.index.FieldInfo;
import org.freshet.Internal;
import org.freshet.graph.Graph;
import org.freshet.graph.LayeredGraph;
import org.freshet.graph.RecallCurve;
import org.freshet.quantize.Geometry;
import org.freshet.stage.ExactSearcher;
import org.freshet.stage.ExactStage;
import org.freshet.stage.Stage;
import org.freshet.stage.StageIndex;
import org.freshet.stage.StageSearcher;
import org.freshet.stage.store.RawVectors;
import org.freshet.stage.store.SegmentFile;
import org.freshet.stage.store.StageInput;
import org.freshet.stage.walk.GraphIndex;
import org.freshet.stage.walk.StoredLevels;

/** The index type {@code hnsw}: a graph that Lucene has built, walked on the floats. */
@Internal
public record HnswStage(
    FieldInfo field,
    RawVectors raw,
    int efConstruction,
    Geometry geometry,
    RecallCurve curve,
    StoredLevels levels)
    implements Stage {
  public static Stage read(StageInput in) throws IOException {
    if (in.raw() == null) {
      throw in.corrupt("an HNSW graph comes without raw vectors");
    }
    int efConstruction = in.meta().readVInt();
    if (efConstruction == 0) {
      return new ExactStage(in.field(), in.raw());
    }
    Geometry geometry = in.readGeometry();
    RecallCurve curve = RecallCurve.of(in.readFloats(RecallCurve.VALUES));
    return new HnswStage(
        in.field(), in.raw(), efConstruction, geometry, curve, StoredLevels.read(in));
  }

  boolean isBuiltWith(int m, int window) {
    return levels.m() == m && efConstruction == window;
  }

  @Override
  public StageSearcher newSearcher() throws IOException {
    return new Searcher(new LayeredGraph(levels.view()));
  }

  @Override
  public float quantizationError() {
    return 0;
  }

  @Override
  public Map<String, Long> offHeapBytes() {
    return Map.of(SegmentFile.GRAPH.extension, levels.bytes());
  }

  @Override
  public Set<String> hotParts() {
    return Set.of(SegmentFile.GRAPH.extension, RAW);
  }

  private final class Searcher extends ExactSearcher {
    private final StageIndex index;

    Searcher(Graph graph) throws IOException {
      super(raw);
      this.index = new GraphIndex(GraphIndex.HNSW, graph, curve, this, scanCost());
    }

    @Override
    public StageIndex index() {
      return index;
    }
  }
}
