package org.freshet.codec;

import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.apache.lucene.codecs.hnsw.FlatVectorsReader;
import org.apache.lucene.index.FieldInfo;
import org.freshet.graph.Calibrator;
import org.freshet.graph.Graph;
import org.freshet.graph.RecallCurve;
import org.freshet.graph.SourceGraph;
import org.freshet.graph.VamanaBuilder;
import org.freshet.quantize.Lvq;
import org.freshet.quantize.LvqPairDistances;

/** The index types {@code lvq_flat} and {@code lvq_graph}: LVQ codes, and perhaps a graph. */
final class LvqStage implements Stage {
  /** A scan of fewer codes than this is about as quick as the narrowest walk. */
  static final int MIN_GRAPH_SIZE = 1024;

  /** Reported apart from the first level, because a search reads only a few of them. */
  private static final String RESIDUALS = "residuals";

  private final FieldInfo field;
  private final FlatVectorsReader raw;
  private final LvqCodes codes;

  /** Null if there is none. */
  private final StoredGraph graph;

  LvqStage(StageInput in, LvqCodes codes, StoredGraph graph) {
    this.field = in.field();
    this.raw = in.raw();
    this.codes = codes;
    this.graph = graph;
  }

  static void write(LvqFlatOptions options, StageOutput out) throws IOException {
    LvqCodes.write(options.lvq(), out, (lvq, rows) -> {});
  }

  static void write(LvqGraphOptions options, StageOutput out) throws IOException {
    LvqCodes.write(options.lvq(), out, (lvq, rows) -> writeGraph(options, lvq, rows, out));
  }

  private static void writeGraph(LvqGraphOptions options, Lvq lvq, Table rows, StageOutput out)
      throws IOException {
    int size = out.vectors().size();
    if (size < MIN_GRAPH_SIZE) {
      StoredGraph.writeNone(out);
      return;
    }
    List<SourceGraph> sources = new ArrayList<>();
    for (MergeSource source : out.sources()) {
      if (source.stage() instanceof LvqStage stage && stage.graph != null) {
        sources.add(stage.graph.asSource(source.newOrds()));
      }
    }
    VamanaBuilder builder =
        new VamanaBuilder(options.maxDegree(), options.buildWindow(), options.alpha());
    Graph graph =
        builder.build(
            Copies.previous(rows, size),
            sources,
            () -> new LvqPairDistances(lvq, rows.rows()),
            out.workers());
    RecallCurve curve =
        Calibrator.measure(graph, () -> new LvqProbe(lvq, rows, out), out.workers());
    StoredGraph.write(graph, builder, curve, out);
  }

  @Override
  public StageSearcher newSearcher() {
    return new LvqSearcher(field, raw, codes, graph);
  }

  @Override
  public Map<String, Long> offHeapBytes() {
    Map<String, Long> bytes = new HashMap<>();
    bytes.put(SegmentFile.CODES.extension, codes.rows().bytes());
    if (codes.residuals() != null) {
      bytes.put(RESIDUALS, codes.residuals().bytes());
    }
    if (graph != null) {
      bytes.put(SegmentFile.GRAPH.extension, graph.bytes());
    }
    return bytes;
  }
}
