package org.freshet.codec;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import org.freshet.graph.Calibrator;
import org.freshet.graph.Graph;
import org.freshet.graph.GraphBuilder;
import org.freshet.graph.SourceGraph;
import org.freshet.quantize.Lvq;
import org.freshet.quantize.LvqPairDistances;

/** Writes an {@link LvqStage}. */
final class LvqStageWriter {
  /** A scan of fewer codes than this is about as quick as the narrowest walk. */
  static final int MIN_GRAPH_SIZE = 1024;

  private LvqStageWriter() {}

  static void write(LvqFlatOptions options, StageOutput out) throws IOException {
    new LvqCodesWriter(options.lvq(), out).write((_, _) -> {});
  }

  static void write(LvqGraphOptions options, StageOutput out) throws IOException {
    new LvqCodesWriter(options.lvq(), out)
        .write((lvq, rows) -> writeGraph(options, lvq, rows, out));
  }

  private static void writeGraph(LvqGraphOptions options, Lvq lvq, Table rows, StageOutput out)
      throws IOException {
    int size = out.vectors().size();
    if (size < MIN_GRAPH_SIZE) {
      StoredGraph.writeNone(out);
      return;
    }
    List<StoredGraph> stored = new ArrayList<>();
    List<SourceGraph> sources = new ArrayList<>();
    for (MergeSource source : out.sources()) {
      if (source.stage() instanceof LvqStage stage && stage.graph() != null) {
        stored.add(stage.graph());
        sources.add(stage.graph().asSource(source.newOrds()));
      }
    }
    GraphBuilder builder =
        new GraphBuilder(
            options.maxDegree(), options.buildWindow(), options.alpha(), options.neighborhood());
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
