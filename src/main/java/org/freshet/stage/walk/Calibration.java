package org.freshet.stage.walk;

import java.io.IOException;
import org.apache.lucene.store.DataInput;
import org.apache.lucene.store.DataOutput;
import org.freshet.Internal;
import org.freshet.graph.RecallCurve;

/**
 * A graph's recall curve, which small merges hand on instead of measuring it again.
 *
 * @param changes how many nodes have come or gone since it was measured
 */
@Internal
public record Calibration(RecallCurve curve, int changes) {
  /** A curve holds while the changes are within this share of the graph. */
  private static final double MAX_CHANGED_SHARE = 0.1;

  /**
   * This after {@code more} changes that leave {@code size} nodes, or null if it is out of date.
   */
  public Calibration after(long more, int size) {
    long all = changes + more;
    return all <= MAX_CHANGED_SHARE * size ? new Calibration(curve, (int) all) : null;
  }

  static Calibration read(DataInput meta) throws IOException {
    float[] values = new float[RecallCurve.VALUES];
    meta.readFloats(values, 0, values.length);
    return new Calibration(RecallCurve.of(values), meta.readVInt());
  }

  void write(DataOutput meta) throws IOException {
    for (float value : curve.values()) {
      meta.writeInt(Float.floatToIntBits(value));
    }
    meta.writeVInt(changes);
  }
}
