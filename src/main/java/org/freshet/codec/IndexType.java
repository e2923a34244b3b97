package org.freshet.codec;

import java.io.IOException;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.function.ToLongBiFunction;
import java.util.stream.Stream;
import org.apache.lucene.index.CorruptIndexException;
import org.apache.lucene.store.DataInput;
import org.apache.lucene.util.IOFunction;
import org.freshet.Internal;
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
 * The table of index types. A new one is a package under {@code stage}, a record of options, and a
 * row here.
 *
 * @param id stands for the type in the metadata
 * @param name its name in a mapping
 * @param parser reads its options from a mapping. The record checks their ranges. Null for a type
 *     that no mapping can name.
 * @param heap about the most that its own build holds at once
 */
@Internal
public record IndexType<O extends StageOptions>(
    int id,
    String name,
    Class<O> options,
    Function<OptionSource, O> parser,
    ToLongBiFunction<O, BuildHeap> heap,
    Writer<O> writer,
    IOFunction<StageInput, Stage> reader) {

  /** The default, which stands for one of the others in each segment. */
  public static final String AUTO = "auto";

  interface Writer<O> {
    void write(O options, StageOutput out) throws IOException;
  }

  private static final List<IndexType<?>> ALL =
      List.of(
          new IndexType<>(
              6,
              "lvq_lists",
              LvqListsOptions.class,
              source -> new LvqListsOptions(LvqOptions.parse(source), lists(source)),
              (o, heap) -> heap.ofLists(o.lists()),
              (o, out) -> ListStages.write(o.lvq().parameters(), o.lists(), out),
              ListStages::read),
          new IndexType<>(
              1,
              "lvq_graph",
              LvqGraphOptions.class,
              LvqGraphOptions::parse,
              (o, heap) -> (8L * o.maxDegree() + 48) * heap.vectors(),
              (o, out) -> LvqStageWriter.writeGraph(o.lvq().parameters(), o.builder(), out),
              LvqStage::readGraph),
          new IndexType<>(
              0,
              "lvq_flat",
              LvqFlatOptions.class,
              source -> new LvqFlatOptions(LvqOptions.parse(source)),
              (_, _) -> 0,
              (o, out) -> LvqStageWriter.writeFlat(o.lvq().parameters(), out),
              LvqStage::readFlat),
          new IndexType<>(
              2,
              "pq_inverted",
              PqInvertedOptions.class,
              source -> new PqInvertedOptions(PqOptions.parse(source), lists(source)),
              (o, heap) -> heap.ofPq(o.pq()),
              (o, out) -> PqStages.writeInverted(pq(o.pq(), out), o.lists(), out),
              PqStages::readInverted),
          new IndexType<>(
              3,
              "ivfadc",
              IvfAdcOptions.class,
              source -> new IvfAdcOptions(PqOptions.parse(source), lists(source)),
              (o, heap) -> heap.ofPq(o.pq()),
              (o, out) -> PqStages.writeResidual(pq(o.pq(), out), o.lists(), out),
              PqStages::readResidual),
          new IndexType<>(
              4,
              "pq_tree",
              PqTreeOptions.class,
              source -> new PqTreeOptions(PqOptions.parse(source)),
              (o, heap) -> heap.ofPq(o.pq()),
              (o, out) -> PqStages.writeTree(pq(o.pq(), out), out),
              PqStages::readTree),
          new IndexType<>(
              5,
              "hnsw",
              HnswOptions.class,
              HnswOptions::parse,
              (o, heap) -> (32L * o.m() + 240) * heap.vectors(),
              (o, out) -> HnswWriter.write(o.m(), o.efConstruction(), out),
              HnswStage::read),
          new IndexType<>(
              7,
              "raw_lists",
              RawListsOptions.class,
              null,
              (o, heap) -> heap.ofLists(o.lists()),
              (o, out) -> ListStages.writeRaw(o.elements(), o.lists(), out),
              ListStages::readRaw));

  private static int lists(OptionSource source) {
    return source.countOrAuto("lists", PqInvertedOptions.MAX_LISTS);
  }

  private static PqParameters pq(PqOptions options, StageOutput out) {
    return options.parameters(out.vectors().dimension());
  }

  /** The names that a mapping can give, the default first. */
  public static List<String> names() {
    return Stream.concat(
            Stream.of(AUTO), ALL.stream().filter(type -> type.parser != null).map(IndexType::name))
        .toList();
  }

  /** Reads the options of the type with one of those names. */
  public static StageOptions parse(String name, OptionSource source) {
    return name.equals(AUTO)
        ? new AutoOptions(LvqOptions.parse(source))
        : find(type -> type.name.equals(name)).orElseThrow().parser.apply(source);
  }

  /** The type that these options are for. */
  static IndexType<?> of(StageOptions options) {
    return find(type -> type.options.isInstance(options)).orElseThrow();
  }

  /** Reads the id that {@link #write} starts with. */
  static IndexType<?> read(DataInput meta) throws IOException {
    int id = meta.readVInt();
    return find(type -> type.id == id)
        .orElseThrow(() -> new CorruptIndexException("unknown index type " + id, meta));
  }

  private static Optional<IndexType<?>> find(Predicate<IndexType<?>> test) {
    return ALL.stream().filter(test).findFirst();
  }

  /** Whether its index is lists of sign codes, if it has any. */
  boolean hasLists() {
    return List.of(LvqListsOptions.class, RawListsOptions.class, LvqFlatOptions.class)
        .contains(options);
  }

  long heap(StageOptions given, BuildHeap build) {
    return heap.applyAsLong(options.cast(given), build);
  }

  /** Writes the id, then the stage. */
  void write(StageOptions given, StageOutput out) throws IOException {
    out.meta().writeVInt(id);
    writer.write(options.cast(given), out);
  }
}
