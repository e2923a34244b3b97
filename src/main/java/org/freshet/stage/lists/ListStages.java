package org.freshet.stage.lists;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import org.freshet.Internal;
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
import org.freshet.stage.store.StageInput;

/** Writes and opens the index type {@code lvq_lists}. */
@Internal
public final class ListStages {
  /** A smaller stage is scanned as fast without lists, and gets none. */
  public static final int MIN_SIZE = 128;

  record Lists(StoredLists stored) implements LvqIndex {
    @Override
    public StageIndex view(LvqSearcher codes) {
      return new ListIndex(stored, codes);
    }

    @Override
    public long bytes() {
      return stored.centroids.bytes() + stored.codes.bytes();
    }
  }

  private ListStages() {}

  /** Opens a stage. */
  public static Stage read(StageInput input) throws IOException {
    return LvqStage.read(
        input,
        (in, geometry) -> {
          StoredLists stored = StoredLists.read(in, geometry);
          return stored == null ? null : new Lists(stored);
        });
  }

  /**
   * Writes the LVQ codes, and lists over them unless they are too few.
   *
   * @param lists how many, or 0 for as many as suit the stage's size
   */
  public static void write(LvqParameters codes, int lists, StageOutput out) throws IOException {
    Lvq lvq = LvqStageWriter.writeFlat(codes, out);
    Geometry geometry = lvq.geometry();
    int size = out.vectors().size();
    if (size < MIN_SIZE) {
      out.meta().writeVInt(0);
      return;
    }
    List<ListSource> sources = new ArrayList<>();
    for (MergeSource source : out.sources()) {
      if (source.stage() instanceof LvqStage stage
          && stage.geometry() == geometry
          && stage.index() instanceof Lists(StoredLists stored)) {
        sources.add(new ListSource(stored, source));
      }
    }
    int wanted = listsFor(lists, size, out.vectors().dimension());
    new ListWriter(geometry, RoundedVectors.of(lvq, out.vectors()), out)
        .write(wanted, lists == 0, sources);
  }

  /**
   * Short lists find the most for each code, but all centroids are ranked for every query. The
   * lengths that searched fastest on WordNet and Fashion-MNIST lie near 3.6 n^0.3, in a flat
   * optimum.
   */
  private static int listsFor(int size, int dims) {
    int length = (int) Math.max(32, 3.6 * StrictMath.pow(size, 0.3));
    // While they are learnt, the centroids are floats on the heap.
    int most = Math.min(StoredLists.MAX_LISTS, (4 << 20) / RandomRotation.padded(dims));
    return Math.min(
        SignBlock.blocksFor(size / length) * SignBlock.CODES, Math.min(most, size / 32));
  }

  /** How many lists a stage gets, if so many are asked for, or 0 for as many as suit it. */
  public static int listsFor(int asked, int size, int dims) {
    return asked == 0 ? listsFor(size, dims) : Math.min(asked, size);
  }
}
