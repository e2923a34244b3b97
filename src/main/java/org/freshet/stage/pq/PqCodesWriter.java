package org.freshet.stage.pq;

import java.io.Closeable;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import org.apache.lucene.index.FloatVectorValues;
import org.apache.lucene.util.BitUtil;
import org.apache.lucene.util.IOUtils;
import org.freshet.inverted.Codes;
import org.freshet.quantize.ClusterTree;
import org.freshet.quantize.Floats;
import org.freshet.quantize.Geometry;
import org.freshet.quantize.Norms;
import org.freshet.quantize.Pq;
import org.freshet.quantize.PqTrainer;
import org.freshet.stage.MergeSource;
import org.freshet.stage.StageOutput;
import org.freshet.stage.store.ScratchTable;
import org.freshet.stage.store.StageVectors;
import org.freshet.stage.store.Table;

/**
 * Codes the vectors of one stage, writes their {@link PqCodes}, and holds the codes in the order of
 * their ordinals until it is closed. A merge keeps the words of its largest source, and copies that
 * source's codes, for as long as those words fit.
 */
final class PqCodesWriter implements Closeable {
  /** Words are learnt again once the squared error is this many times what it was at first. */
  private static final double MAX_DRIFT = 1.1;

  /** Takes from a point what is not to be coded. */
  private interface Offset {
    void subtract(int ord, float[] point);
  }

  private final StageOutput out;
  private final PqParameters options;
  private final Geometry geometry;
  private final FloatVectorValues points;
  private final int subspaces;
  private final List<Closeable> scratch = new ArrayList<>();

  private Pq pq;
  private float trainedError;
  private ScratchTable rows;

  /** The stage whose codes are copied, or null. */
  private PqStage kept;

  /** For each ordinal that in {@link #kept}, or -1. */
  private int[] keptOrds;

  PqCodesWriter(PqParameters options, StageOutput out) throws IOException {
    this.out = out;
    this.options = options;
    this.geometry = Geometry.of(out.similarity(), out.vectors());
    this.points =
        geometry == Geometry.INNER_PRODUCT
            ? new StageVectors(out.vectors().copy(), true, () -> {})
            : out.vectors();
    this.subspaces = options.subspaces();
  }

  Geometry geometry() {
    return geometry;
  }

  /** What is coded: the vectors, or their directions. */
  FloatVectorValues points() {
    return points;
  }

  /** The codes, by ordinal, once they are written. */
  ScratchTable rows() {
    return rows;
  }

  /** A table that is deleted when this is closed. */
  ScratchTable newTable(int rowBytes) throws IOException {
    ScratchTable table = new ScratchTable(out.state(), rowBytes);
    scratch.add(table);
    return table;
  }

  /** The same, filled with one ordinal or position a row. */
  ScratchTable tableOf(int[] values) throws IOException {
    ScratchTable table = newTable(Table.ordBytes(values.length));
    byte[] row = new byte[Integer.BYTES];
    for (int value : values) {
      BitUtil.VH_LE_INT.set(row, 0, value);
      table.add(row);
    }
    return table;
  }

  /** Codes the points themselves. */
  PqCodes write() throws IOException {
    float[][] sample = PqTrainer.errorSample(points);
    MergeSource largest = out.majority();
    if (largest != null
        && largest.stage() instanceof PqStage stage
        && !(stage.layout() instanceof ResidualLayout)
        && stillFits(stage.codes(), sample)) {
      kept = stage;
      keptOrds = largest.oldOrds(points.size());
      pq = stage.codes().pq();
      trainedError = stage.codes().trainedError();
    } else {
      train(PqTrainer.trainingSample(points), sample);
    }
    return encode((_, _) -> {}, PqTrainer.error(pq, sample), PqTrainer.spread(sample));
  }

  /** Codes each point's difference from the centre of its list, with new words. */
  PqCodes writeResiduals(ClusterTree tree, int[] listOf) throws IOException {
    List<float[]> centres = tree.leaves();
    float[][] training = PqTrainer.trainingSample(points);
    float[][] sample = PqTrainer.errorSample(points);
    float spread = PqTrainer.spread(sample);
    for (float[][] vectors : List.of(training, sample)) {
      for (float[] vector : vectors) {
        ResidualLayout.subtract(centres.get(tree.assign(vector)), vector);
      }
    }
    train(training, sample);
    return encode(
        (ord, point) -> ResidualLayout.subtract(centres.get(listOf[ord]), point),
        trainedError,
        spread);
  }

  private boolean stillFits(PqCodes codes, float[][] sample) {
    return codes.geometry() == geometry
        && codes.pq().subspaces() == subspaces
        && codes.rotate() == options.rotate()
        && PqTrainer.error(codes.pq(), sample) <= MAX_DRIFT * codes.trainedError();
  }

  private void train(float[][] training, float[][] sample) throws IOException {
    pq = new PqTrainer(subspaces, options.rotate(), out.workers().checkAborted()).train(training);
    trainedError = PqTrainer.error(pq, sample);
  }

  private PqCodes encode(Offset offset, float typicalError, float spread) throws IOException {
    PqCodes.writeQuantizer(geometry, pq, options.rotate(), out);
    rows = newTable(subspaces);
    ScratchTable notes = newTable(PqCodes.noteBytes(geometry));
    PqLayout.View keptCodes = kept == null ? null : kept.layout().newView(kept.codes());
    Codes keptNotes = kept == null ? null : new Codes(kept.codes().notes().rows());
    float[] point = new float[pq.dims()];
    float[] rotated = new float[pq.dims()];
    float[] words = new float[Pq.WORDS];
    byte[] code = new byte[subspaces];
    byte[] note = new byte[Integer.BYTES];
    float largestError = 0;
    double squaredErrors = 0;
    double squaredNorms = 0;
    for (int ord = 0; ord < points.size(); ord++) {
      System.arraycopy(points.vectorValue(ord), 0, point, 0, point.length);
      squaredNorms += Floats.dot(point, point);
      if (kept != null && keptOrds[ord] >= 0) {
        keptCodes.read(keptOrds[ord], code);
        keptNotes.read(keptOrds[ord], note, PqCodes.noteBytes(geometry));
      } else {
        offset.subtract(ord, point);
        int error = PqCodes.shortFloat(pq.encode(pq.rotate(point, rotated), code, words));
        float length =
            geometry == Geometry.INNER_PRODUCT
                ? (float) Norms.of(out.vectors().vectorValue(ord))
                : 0;
        BitUtil.VH_LE_INT.set(note, 0, (PqCodes.shortFloat(length) << 16) | error);
      }
      float error =
          Math.min(PqCodes.fromShortFloat((int) BitUtil.VH_LE_INT.get(note, 0)), Float.MAX_VALUE);
      largestError = Math.max(largestError, error);
      squaredErrors += error;
      rows.add(code);
      notes.add(note);
    }
    float relativeError = squaredNorms == 0 ? 0 : (float) Math.sqrt(squaredErrors / squaredNorms);
    Table noteTable = notes.finishInto(out.codes(), out.meta());
    PqCodes codes =
        new PqCodes(
            geometry,
            pq,
            options.rotate(),
            trainedError,
            typicalError,
            spread,
            relativeError,
            largestError,
            noteTable);
    codes.writeErrors(out);
    return codes;
  }

  @Override
  public void close() throws IOException {
    IOUtils.close(scratch);
  }
}
