package org.freshet.stage.lvq;

import java.io.IOException;
import org.apache.lucene.store.DataOutput;
import org.freshet.quantize.Geometry;
import org.freshet.quantize.Lvq;
import org.freshet.stage.StageOutput;
import org.freshet.stage.store.StageInput;
import org.freshet.stage.store.Table;

/**
 * The stored LVQ codes of a stage.
 *
 * @param residuals null without a second level
 * @param trainedError the first level's mean squared error on the vectors that it learnt from
 * @param relativeError as {@link org.freshet.stage.Stage#quantizationError}
 */
record LvqCodes(Lvq lvq, float trainedError, Table residuals, Table rows, float relativeError) {

  static LvqCodes read(StageInput in) throws IOException {
    Lvq lvq = readQuantizer(in);
    float trainedError = in.readFloat();
    Table residuals =
        lvq.residualBits() == 0 ? null : in.readTable(in.codes(), lvq.residualRowBytes());
    Table rows = in.readTable(in.codes(), lvq.rowBytes());
    return new LvqCodes(lvq, trainedError, residuals, rows, in.readFloat());
  }

  static void writeQuantizer(Lvq lvq, float trainedError, StageOutput out) throws IOException {
    DataOutput meta = out.meta();
    out.writeGeometry(lvq.geometry());
    meta.writeVInt(lvq.bits());
    meta.writeVInt(lvq.residualBits());
    meta.writeVInt(lvq.means().length);
    out.writeFloats(lvq.centre());
    for (float[] mean : lvq.means()) {
      out.writeFloats(mean);
    }
    out.writeFloats(trainedError);
  }

  private static Lvq readQuantizer(StageInput in) throws IOException {
    Geometry geometry = in.readGeometry();
    int bits = in.readBounded("the number of bits", 4, 8);
    boolean exact = in.raw() == null;
    int residualBits = in.readBounded("the number of residual bits", exact ? 4 : 0, 8);
    // The origin may come on top of the means that were asked for.
    float[][] means = new float[in.readBounded("the number of means", 1, 257)][];
    float[] centre = in.readFloats(in.field().getVectorDimension());
    for (int i = 0; i < means.length; i++) {
      means[i] = in.readFloats(in.field().getVectorDimension());
    }
    return new Lvq(geometry, bits, residualBits, exact, centre, means);
  }
}
