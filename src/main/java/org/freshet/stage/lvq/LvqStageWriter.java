package org.freshet.stage.lvq;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import org.freshet.Internal;
import org.freshet.graph.Calibrator;
import org.freshet.graph.Graph;
import org.freshet.graph.GraphBuilder;
import org.freshet.graph.SourceGraph;
import org.freshet.quantize.Lvq;
import org.freshet.quantize.LvqPairDistances;
import org.freshet.stage.MergeSource;
import org.freshet.stage.StageOutput;
import org.freshet.stage.store.Copies;
import org.freshet.stage.store.Table;
import org.freshet.stage.walk.Calibration;
import org.freshet.stage.walk.StoredGraph;

/** Writes an {@link LvqStage}. */
@Internal
public final class LvqStageWriter {

  private LvqStageWriter() {}

  /** Writes the codes alone, and returns their quantizer. */
  public static Lvq writeFlat(LvqParameters codes, StageOutput out) throws IOException {
    return new LvqCodesWriter(codes, out).write();
  }

  /** Writes the codes, and a graph over them unless they are too few. */
  public static void writeGraph(LvqParameters codes, GraphBuilder builder, StageOutput out)
      throws IOException {
    new LvqCodesWriter(codes, out).write((lvq, rows) -> addGraph(builder, lvq, rows, out));
  }

  private static void addGraph(GraphBuilder builder, Lvq lvq, Table rows, StageOutput out)
      throws IOException {
    int size = out.vectors().size();
    if (size < StoredGraph.MIN_SIZE) {
      StoredGraph.writeNone(out);
      return;
    }
    List<StoredGraph> stored = new ArrayList<>();
    List<SourceGraph> sources = new ArrayList<>();
    for (MergeSource source : out.sources()) {
      if (source.stage() instanceof LvqStage stage
          && stage.index() instanceof LvqGraph(StoredGraph graph)) {
        stored.add(graph);
        sources.add(graph.asSource(source.newOrds()));
      }
    }
    SourceGraph kept = builder.keptOf(sources);
    Calibration calibration = null;
    if (kept != null) {
      long changes = (long) size + kept.newOrds().length - 2L * kept.liveNodes();
      calibration = stored.get(sources.indexOf(kept)).calibration().after(changes, size);
    }
    int[] previousCopy = Copies.previous(rows, size);
    Calibrator calibrator =
        calibration == null
            ? new Calibrator(previousCopy, () -> new LvqProbe(lvq, rows, out))
            : null;
    Graph graph =
        builder.build(
            previousCopy,
            sources,
            () -> new LvqPairDistances(lvq, rows.rows()),
            calibrator,
            out.workers());
    if (calibrator != null) {
      calibration = new Calibration(calibrator.curve(), 0);
    }
    StoredGraph.write(graph, builder, calibration, out);
  }
}
