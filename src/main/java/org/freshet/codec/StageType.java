package org.freshet.codec;

import java.io.IOException;
import java.util.List;
import org.apache.lucene.index.CorruptIndexException;
import org.apache.lucene.store.DataInput;
import org.apache.lucene.util.IOFunction;
import org.freshet.stage.Stage;
import org.freshet.stage.StageOutput;
import org.freshet.stage.hnsw.HnswStage;
import org.freshet.stage.hnsw.HnswWriter;
import org.freshet.stage.lists.ListStages;
import org.freshet.stage.lvq.LvqStage;
import org.freshet.stage.lvq.LvqStageWriter;
import org.freshet.stage.pq.PqParameters;
import org.freshet.stage.pq.PqStages;
import org.freshet.stage.store.StageInput;

/**
 * The table of index types. A new one is a package under {@code stage}, its options, and a line
 * here.
 *
 * @param id stands for the type in the metadata
 * @param name its name in a mapping
 */
record StageType<O extends StageOptions>(
    int id, String name, Class<O> options, Writer<O> writer, IOFunction<StageInput, Stage> reader) {
  interface Writer<O> {
    void write(O options, StageOutput out) throws IOException;
  }

  private static final List<StageType<?>> ALL =
      List.of(
          new StageType<>(
              0,
              "lvq_flat",
              LvqFlatOptions.class,
              (o, out) -> LvqStageWriter.writeFlat(o.lvq().parameters(), out),
              LvqStage::readFlat),
          new StageType<>(
              1,
              "lvq_graph",
              LvqGraphOptions.class,
              (o, out) -> LvqStageWriter.writeGraph(o.lvq().parameters(), o.builder(), out),
              LvqStage::readGraph),
          new StageType<>(
              2,
              "pq_inverted",
              PqInvertedOptions.class,
              (o, out) -> PqStages.writeInverted(pq(o.pq(), out), o.lists(), out),
              PqStages::readInverted),
          new StageType<>(
              3,
              "ivfadc",
              IvfAdcOptions.class,
              (o, out) -> PqStages.writeResidual(pq(o.pq(), out), o.lists(), out),
              PqStages::readResidual),
          new StageType<>(
              4,
              "pq_tree",
              PqTreeOptions.class,
              (o, out) -> PqStages.writeTree(pq(o.pq(), out), out),
              PqStages::readTree),
          new StageType<>(
              5,
              "hnsw",
              HnswOptions.class,
              (o, out) -> HnswWriter.write(o.m(), o.efConstruction(), out),
              HnswStage::read),
          new StageType<>(
              6,
              "lvq_lists",
              LvqListsOptions.class,
              (o, out) -> ListStages.write(o.lvq().parameters(), o.lists(), out),
              ListStages::read));

  private static PqParameters pq(PqOptions options, StageOutput out) {
    return options.parameters(out.vectors().dimension());
  }

  /** The type that these options are for. */
  static StageType<?> of(StageOptions options) {
    return ALL.stream().filter(type -> type.options.isInstance(options)).findFirst().orElseThrow();
  }

  /** Reads the id that {@link #write} starts with. */
  static StageType<?> read(DataInput meta) throws IOException {
    int id = meta.readVInt();
    return ALL.stream()
        .filter(type -> type.id == id)
        .findFirst()
        .orElseThrow(() -> new CorruptIndexException("unknown index type " + id, meta));
  }

  /** Writes the id, then the stage. */
  void write(StageOptions given, StageOutput out) throws IOException {
    out.meta().writeVInt(id);
    writer.write(options.cast(given), out);
  }
}
