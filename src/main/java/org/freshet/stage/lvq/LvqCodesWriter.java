package org.freshet.stage.lvq;

import java.io.IOException;
import org.apache.lucene.index.FloatVectorValues;
import org.apache.lucene.store.IndexInput;
import org.freshet.quantize.Geometry;
import org.freshet.quantize.Lvq;
import org.freshet.quantize.LvqEncoder;
import org.freshet.quantize.LvqTrainer;
import org.freshet.stage.MergeSource;
import org.freshet.stage.StageOutput;
import org.freshet.stage.store.ScratchTable;
import org.freshet.stage.store.Table;

/**
 * Writes the {@link LvqCodes} of one stage. A merge keeps the means of its largest source, and
 * copies that source's codes, for as long as those means fit.
 */
final class LvqCodesWriter {
  /** Means are learnt again once the squared error is this many times what it was at first. */
  private static final double MAX_DRIFT = 1.1;

  /** Work on the first-level rows, which can be read only until it returns. */
  interface RowsConsumer {
    void accept(Lvq lvq, Table rows) throws IOException;
  }

  private final StageOutput out;
  private final FloatVectorValues vectors;
  private final Lvq lvq;
  private final float trainedError;

  /** The codes to copy, or null. */
  private final LvqCodes kept;

  /** For each ordinal that in {@link #kept}, or -1. */
  private final int[] keptOrds;

  LvqCodesWriter(LvqParameters options, StageOutput out) throws IOException {
    this.out = out;
    this.vectors = out.vectors();
    LvqTrainer trainer =
        new LvqTrainer(
            Geometry.of(out.similarity(), vectors),
            options.bits(),
            options.residualBits(),
            options.means(),
            !options.rawVectors());
    MergeSource largest = out.majority();
    if (largest != null
        && largest.stage() instanceof LvqStage stage
        && stillFits(stage.codes(), trainer)) {
      kept = stage.codes();
      keptOrds = largest.oldOrds(vectors.size());
      lvq = kept.lvq();
      trainedError = kept.trainedError();
    } else {
      kept = null;
      keptOrds = null;
      lvq = trainer.train(vectors);
      trainedError = LvqTrainer.sampleError(lvq, vectors);
    }
  }

  private boolean stillFits(LvqCodes codes, LvqTrainer trainer) throws IOException {
    return trainer.couldHaveMade(codes.lvq(), vectors.size())
        && LvqTrainer.sampleError(codes.lvq(), vectors) <= MAX_DRIFT * codes.trainedError();
  }

  /** Writes the codes, and returns their quantizer. */
  Lvq write() throws IOException {
    write((_, _) -> {});
    return lvq;
  }

  /** Writes the codes, then hands the first-level rows to {@code then}. */
  void write(RowsConsumer then) throws IOException {
    LvqCodes.writeQuantizer(lvq, trainedError, out);
    try (ScratchTable rows = new ScratchTable(out.state(), lvq.rowBytes())) {
      if (lvq.residualBits() > 0) {
        Table.start(out.codes(), out.meta());
      }
      float relativeError = writeRows(rows);
      if (lvq.residualBits() > 0) {
        Table.end(out.codes());
      }
      Table table = rows.finishInto(out.codes(), out.meta());
      out.meta().writeInt(Float.floatToIntBits(relativeError));
      then.accept(lvq, table);
    }
  }

  /** Returns {@link LvqCodes#relativeError}. */
  private float writeRows(ScratchTable rows) throws IOException {
    LvqEncoder encoder = new LvqEncoder(lvq);
    byte[] row = encoder.row();
    byte[] residualRow = encoder.residualRow();
    IndexInput keptRows = kept == null ? null : kept.rows().input();
    IndexInput keptResiduals =
        kept == null || kept.residuals() == null ? null : kept.residuals().input();
    double squaredErrors = 0;
    double squaredNorms = 0;
    for (int ord = 0; ord < vectors.size(); ord++) {
      if (kept != null && keptOrds[ord] >= 0) {
        copy(keptRows, keptOrds[ord], row);
        copy(keptResiduals, keptOrds[ord], residualRow);
      } else {
        encoder.encode(vectors.vectorValue(ord));
      }
      rows.add(row);
      out.codes().writeBytes(residualRow, residualRow.length);
      squaredErrors += lvq.squaredError(row);
      squaredNorms += lvq.squaredNorm(row);
    }
    return squaredNorms == 0 ? 0 : (float) Math.sqrt(squaredErrors / squaredNorms);
  }

  private void copy(IndexInput table, int ord, byte[] row) throws IOException {
    out.workers().checkAborted().run();
    if (row.length > 0) {
      table.seek((long) ord * row.length);
      table.readBytes(row, 0, row.length);
    }
  }
}
