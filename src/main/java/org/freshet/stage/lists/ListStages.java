package org.freshet.stage.lists;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.apache.lucene.index.FloatVectorValues;
import org.apache.lucene.store.MergeInfo;
import org.freshet.Internal;
import org.freshet.quantize.Elements;
import org.freshet.quantize.Geometry;
import org.freshet.quantize.Lvq;
import org.freshet.quantize.RandomRotation;
import org.freshet.quantize.RoundedVectors;
import org.freshet.quantize.SignBlock;
import org.freshet.stage.MergeSource;
import org.freshet.stage.Stage;
import org.freshet.stage.StageIndex;
import org.freshet.stage.StageOutput;
import org.freshet.stage.lvq.LvqIndex;
import org.freshet.stage.lvq.LvqParameters;
import org.freshet.stage.lvq.LvqSearcher;
import org.freshet.stage.lvq.LvqStage;
import org.freshet.stage.lvq.LvqStageWriter;
import org.freshet.stage.store.SegmentFile;
import org.freshet.stage.store.StageInput;

/** Writes and opens the index types {@code lvq_lists} and {@code raw_lists}. */
@Internal
public final class ListStages {
  /** A smaller stage is scanned as fast without lists, and gets none. */
  public static final int MIN_SIZE = 128;

  /** Short lists find the most for each code, but each costs a read in every segment. */
  private static final int LISTS_PER_ROOT = 8;

  /** The segments of one size that a merge policy leaves side by side. */
  private static final int GROWTH = 8;

  /** The fewest vectors for each centroid that is learnt. */
  private static final int MIN_LEARNT_FROM = 8;

  record Lists(StoredLists stored) implements LvqIndex {
    @Override
    public Set<String> hotParts() {
      return Set.of(SegmentFile.GRAPH.extension);
    }

    @Override
    public StageIndex view(LvqSearcher codes) {
      return new ListIndex(stored, codes);
    }

    @Override
    public Map<String, Long> bytes() {
      return stored.bytes();
    }
  }

  /** What the vectors of a {@code raw_lists} are made of, by their stored numbers. */
  private static final List<Elements> RAW_ELEMENTS = List.of(Elements.BYTE, Elements.BIT);

  private ListStages() {}

  /** Opens an {@code lvq_lists}. */
  public static Stage read(StageInput input) throws IOException {
    return LvqStage.read(
        input,
        (in, geometry) -> {
          StoredLists stored = readLists(in, Elements.FLOAT, geometry);
          return stored == null ? null : new Lists(stored);
        });
  }

  /** Opens a {@code raw_lists}. */
  public static Stage readRaw(StageInput in) throws IOException {
    if (in.raw() == null) {
      throw in.corrupt("lists of bytes come without raw vectors");
    }
    Elements elements = in.readOneOf("the kind of elements", RAW_ELEMENTS);
    Geometry geometry = in.readGeometry();

    return new RawListStage(elements, geometry, in.raw(), readLists(in, elements, geometry));
  }

  private static StoredLists readLists(StageInput in, Elements elements, Geometry geometry)
      throws IOException {
    int dims = elements.floats(in.field().getVectorDimension());
    StoredLists stored = StoredLists.read(in, dims, geometry, hasRows(elements));
    if (stored != null && !stored.codebook().isOfVersion1()) {
      in.onClose().accept(Codebooks.of(in.segment(), in.field()).opened(stored.codebook()));
    }
    return stored;
  }

  /**
   * Writes the LVQ codes, and lists over them unless they are too few.
   *
   * @param lists how many, or 0 for as many as suit the stage's size
   */
  public static void write(LvqParameters codes, int lists, StageOutput out) throws IOException {
    Lvq lvq = LvqStageWriter.writeFlat(codes, out);
    writeLists(RoundedVectors.of(lvq, out.vectors()), Elements.FLOAT, lvq.geometry(), lists, out);
  }

  /** The same for bytes or bits, which need no codes. */
  public static void writeRaw(Elements elements, int lists, StageOutput out) throws IOException {
    Geometry geometry = Geometry.of(out.similarity(), out.vectors());
    out.meta().writeVInt(RAW_ELEMENTS.indexOf(elements));
    out.writeGeometry(geometry);
    writeLists(out.vectors(), elements, geometry, lists, out);
  }

  /** Bits are scanned as fast as their sign codes would be. */
  private static boolean hasRows(Elements elements) {
    return elements != Elements.BIT;
  }

  /** Null if the stage has none. */
  static StoredLists listsOf(Stage stage) {
    return switch (stage) {
      case RawListStage raw -> raw.lists();
      case LvqStage lvq when lvq.index() instanceof Lists(StoredLists stored) -> stored;
      default -> null;
    };
  }

  private static void writeLists(
      FloatVectorValues vectors, Elements elements, Geometry geometry, int lists, StageOutput out)
      throws IOException {
    int size = vectors.size();
    if (size < MIN_SIZE) {
      out.meta().writeVInt(0);
      return;
    }
    List<ListSource> sources = new ArrayList<>();
    for (MergeSource source : out.sources()) {
      if (source.stage().geometry() == geometry && listsOf(source.stage()) != null) {
        sources.add(new ListSource(listsOf(source.stage()), source));
      }
    }

    // Only a stream has merges that nobody has asked for.
    MergeInfo merge = out.state().context.mergeInfo();
    boolean grows = merge != null && merge.mergeMaxNumSegments() == -1;
    Codebooks shard = Codebooks.of(out.state().segmentInfo, out.field());
    CodebookChoice.Chosen chosen =
        new CodebookChoice(vectors, geometry == Geometry.INNER_PRODUCT, sources, out.workers())
            .choose(shard, listsFor(lists, size, grows), lists > 0);
    shard.written(chosen.codebook());
    new ListWriter(vectors, chosen, sources, out).write(hasRows(elements));
  }

  /**
   * How many lists a stage learns, if so many are asked for, or 0 for as many as suit it.
   *
   * @param grows whether many more segments of its size are likely to fill them
   */
  public static int listsFor(int asked, int size, boolean grows) {
    double filled = (double) size * (grows ? GROWTH : 1);
    int suited =
        (int) Math.min((double) size / MIN_LEARNT_FROM, LISTS_PER_ROOT * Math.sqrt(filled));
    return asked == 0 ? Math.max(suited, 1) : Math.min(asked, size);
  }

  /** The most bytes that a stage's lists take by default, in a shard of so many vectors. */
  public static long mostBytes(int size, int dims, int shardSize) {
    long lists =
        Math.min(
            (long) CodebookChoice.MAX_CENTROIDS_PER_VECTOR * size, listsFor(0, shardSize, true));
    // A piece leaves fewer places empty than a block has, and than it has codes.
    long places = 2L * size + Math.min(2L * size, lists * (SignBlock.CODES - 1));
    // The centres of the groups add at most one to every block of centroids.
    long centroids = lists + SignBlock.blocksFor((int) lists);
    SignBlock finest = new SignBlock(RandomRotation.padded(dims), Centroids.MAX_PLANES, false);
    return (places * StoredLists.codeLayout(dims).bytes() + centroids * finest.bytes())
            / SignBlock.CODES
        + centroids * 4 * Float.BYTES
        + (long) size * new SignRow(finest, (int) lists).bytes();
  }
}
