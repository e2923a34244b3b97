package org.freshet.codec;

import java.util.HashMap;
import java.util.Map;
import org.apache.lucene.codecs.hnsw.FlatVectorsReader;
import org.apache.lucene.index.FieldInfo;
import org.freshet.quantize.LvqDecoder;

/** The index types {@code lvq_flat} and {@code lvq_graph}: LVQ codes, and perhaps a graph. */
final class LvqStage implements Stage {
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

  LvqCodes codes() {
    return codes;
  }

  /** Null if there is none. */
  StoredGraph graph() {
    return graph;
  }

  @Override
  public StageSearcher newSearcher() {
    return new LvqSearcher(field, raw, codes, graph);
  }

  @Override
  public Decoder newDecoder() {
    return new LvqDecoder(codes.lvq(), codes.rows().rows(), codes.residuals().rows())::decode;
  }

  @Override
  public float quantizationError() {
    return codes.relativeError();
  }

  @Override
  public Map<String, Long> offHeapBytes() {
    Map<String, Long> bytes = new HashMap<>();
    bytes.put(SegmentFile.CODES.extension, codes.rows().bytes());
    if (codes.residuals() != null) {
      bytes.put(StageInfo.RESIDUALS, codes.residuals().bytes());
    }
    if (graph != null) {
      bytes.put(SegmentFile.GRAPH.extension, graph.bytes());
    }
    return bytes;
  }
}
