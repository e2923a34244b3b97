package org.freshet.stage.pq;

import java.io.IOException;
import org.apache.lucene.util.IORunnable;
import org.freshet.Internal;
import org.freshet.quantize.Pq;
import org.freshet.stage.ExactStage;
import org.freshet.stage.Stage;
import org.freshet.stage.StageOutput;
import org.freshet.stage.store.StageInput;

/** Writes and opens the stages of the three PQ types. */
@Internal
public final class PqStages {
  /** Fewer vectors than four a word are too few to learn from, and get an {@link ExactStage}. */
  static final int MIN_SIZE = 4 * Pq.WORDS;

  private PqStages() {}

  /** Writes a {@code pq_inverted} with so many lists, or with 0 as many as suit its size. */
  public static void writeInverted(PqParameters codes, int lists, StageOutput out)
      throws IOException {
    write(out, () -> InvertedWriter.write(codes, lists, out));
  }

  /** The same for an {@code ivfadc}. */
  public static void writeResidual(PqParameters codes, int lists, StageOutput out)
      throws IOException {
    write(out, () -> ResidualWriter.write(codes, lists, out));
  }

  /** Writes a {@code pq_tree}. */
  public static void writeTree(PqParameters codes, StageOutput out) throws IOException {
    write(out, () -> TreeWriter.write(codes, out));
  }

  /** Opens a {@code pq_inverted}. */
  public static Stage readInverted(StageInput in) throws IOException {
    return read(in, InvertedLayout::read);
  }

  /** Opens an {@code ivfadc}. */
  public static Stage readResidual(StageInput in) throws IOException {
    return read(in, ResidualLayout::read);
  }

  /** Opens a {@code pq_tree}. */
  public static Stage readTree(StageInput in) throws IOException {
    return read(in, TreeLayout::read);
  }

  private static void write(StageOutput out, IORunnable codesAndLayout) throws IOException {
    boolean coded = out.vectors().size() >= MIN_SIZE;
    out.meta().writeVInt(coded ? 1 : 0);
    if (coded) {
      codesAndLayout.run();
    }
  }

  private static Stage read(StageInput in, PqLayout.Reader layout) throws IOException {
    if (in.raw() == null) {
      throw in.corrupt("PQ codes come without raw vectors");
    } else if (in.readBounded("whether there are codes", 0, 1) == 0) {
      return new ExactStage(in.field(), in.raw());
    }
    PqCodes codes = PqCodes.read(in);
    return new PqStage(in.field(), in.raw(), codes, layout.read(in, codes));
  }
}
