package org.freshet.codec;

import java.io.IOException;
import org.apache.lucene.index.CorruptIndexException;
import org.apache.lucene.store.DataInput;

/**
 * The index types. A new one is a constant here, its options, and a {@link Stage}; the writer, the
 * reader and the choice between scan and index stay as they are.
 */
enum StageType {
  LVQ_FLAT(0),
  LVQ_GRAPH(1),
  PQ_INVERTED(2),
  IVFADC(3),
  PQ_TREE(4),
  HNSW(5);

  /** Stands for the type in the metadata. */
  final int id;

  StageType(int id) {
    this.id = id;
  }

  static StageType of(StageOptions options) {
    return switch (options) {
      case LvqFlatOptions _ -> LVQ_FLAT;
      case LvqGraphOptions _ -> LVQ_GRAPH;
      case PqInvertedOptions _ -> PQ_INVERTED;
      case IvfAdcOptions _ -> IVFADC;
      case PqTreeOptions _ -> PQ_TREE;
      case HnswOptions _ -> HNSW;
    };
  }

  static StageType read(DataInput meta) throws IOException {
    int id = meta.readVInt();
    for (StageType type : values()) {
      if (type.id == id) {
        return type;
      }
    }
    throw new CorruptIndexException("unknown index type " + id, meta);
  }

  static void write(StageOptions options, StageOutput out) throws IOException {
    switch (options) {
      case LvqFlatOptions flat -> LvqStageWriter.write(flat, out);
      case LvqGraphOptions graph -> LvqStageWriter.write(graph, out);
      case PqInvertedOptions inverted ->
          PqStage.write(out, () -> InvertedLayout.write(inverted, out));
      case IvfAdcOptions ivf -> PqStage.write(out, () -> ResidualWriter.write(ivf, out));
      case PqTreeOptions tree -> PqStage.write(out, () -> TreeWriter.write(tree, out));
      case HnswOptions hnsw -> HnswWriter.write(hnsw, out);
    }
  }

  Stage open(StageInput in) throws IOException {
    return switch (this) {
      case LVQ_FLAT -> new LvqStage(in, LvqCodes.read(in), null);
      case LVQ_GRAPH -> new LvqStage(in, LvqCodes.read(in), StoredGraph.read(in));
      case PQ_INVERTED -> PqStage.read(in, InvertedLayout::read);
      case IVFADC -> PqStage.read(in, ResidualLayout::read);
      case PQ_TREE -> PqStage.read(in, TreeLayout::read);
      case HNSW -> HnswStage.read(in);
    };
  }
}
