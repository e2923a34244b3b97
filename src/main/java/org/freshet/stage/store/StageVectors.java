package org.freshet.stage.store;

import java.io.IOException;
import org.apache.lucene.index.FloatVectorValues;
import org.apache.lucene.util.IORunnable;
import org.freshet.Internal;
import org.freshet.quantize.Norms;

/**
 * The vectors that a stage is built from, by ordinal. Reading them fails once the merge is aborted,
 * which ends training and coding of any kind.
 */
@Internal
public final class StageVectors extends FloatVectorValues {
  private static final int READS_BETWEEN_ABORT_CHECKS = 256;

  private final FloatVectorValues in;
  private final IORunnable checkAborted;

  /** Null unless the vectors are scaled to unit length. */
  private final float[] unit;

  private int reads;

  public StageVectors(FloatVectorValues in, boolean normalize, IORunnable checkAborted) {
    this.in = in;
    this.checkAborted = checkAborted;
    this.unit = normalize ? new float[in.dimension()] : null;
  }

  /** The vectors as they lie in their file: not scaled, and read without looking for an abort. */
  public FloatVectorValues stored() {
    return in;
  }

  @Override
  public float[] vectorValue(int ord) throws IOException {
    if (reads++ % READS_BETWEEN_ABORT_CHECKS == 0) {
      checkAborted.run();
    }
    if (unit == null) {
      return in.vectorValue(ord);
    }
    Norms.normalize(in.vectorValue(ord), unit);
    return unit;
  }

  @Override
  public FloatVectorValues copy() throws IOException {
    return new StageVectors(in.copy(), unit != null, checkAborted);
  }

  @Override
  public int dimension() {
    return in.dimension();
  }

  @Override
  public int size() {
    return in.size();
  }
}
