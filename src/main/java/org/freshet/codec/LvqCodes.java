package org.freshet.codec;

import java.io.IOException;
import java.util.List;
import org.apache.lucene.store.DataOutput;
import org.freshet.quantize.Geometry;
import org.freshet.quantize.Lvq;

/**
 * The stored LVQ codes of a stage.
 *
 * @param residuals null without a second level
 * @param trainedError the first level's mean squared error on the vectors that it learnt from
 * @param relativeError as {@link StageInfo#quantizationError}
 */
record LvqCodes(Lvq lvq, float trainedError, Table residuals, Table rows, float relativeError) {
  /** By their stored numbers. */
  private static final List<Geometry> GEOMETRIES =
      List.of(Geometry.EUCLIDEAN, Geometry.SPHERE, Geometry.INNER_PRODUCT);

  static LvqCodes read(StageInput in) throws IOException {
    Lvq lvq = readQuantizer(in);
    float trainedError = Float.intBitsToFloat(in.meta().readInt());
    Table residuals =
        lvq.residualBits() == 0 ? null : in.readTable(in.codes(), lvq.residualRowBytes());
    Table rows = in.readTable(in.codes(), lvq.rowBytes());
    return new LvqCodes(
        lvq, trainedError, residuals, rows, Float.intBitsToFloat(in.meta().readInt()));
  }

  static void writeQuantizer(Lvq lvq, float trainedError, DataOutput meta) throws IOException {
    meta.writeVInt(GEOMETRIES.indexOf(lvq.geometry()));
    meta.writeVInt(lvq.bits());
    meta.writeVInt(lvq.residualBits());
    meta.writeVInt(lvq.means().length);
    writeVector(lvq.centre(), meta);
    for (float[] mean : lvq.means()) {
      writeVector(mean, meta);
    }
    meta.writeInt(Float.floatToIntBits(trainedError));
  }

  private static Lvq readQuantizer(StageInput in) throws IOException {
    Geometry geometry = GEOMETRIES.get(in.readBounded("the geometry", 0, GEOMETRIES.size() - 1));
    int bits = in.readBounded("the number of bits", 4, 8);
    boolean exact = in.raw() == null;
    int residualBits = in.readBounded("the number of residual bits", exact ? 4 : 0, 8);
    // The origin may come on top of the means that were asked for.
    float[][] means = new float[in.readBounded("the number of means", 1, 257)][];
    float[] centre = readVector(in);
    for (int i = 0; i < means.length; i++) {
      means[i] = readVector(in);
    }
    return new Lvq(geometry, bits, residualBits, exact, centre, means);
  }

  private static void writeVector(float[] vector, DataOutput meta) throws IOException {
    for (float component : vector) {
      meta.writeInt(Float.floatToIntBits(component));
    }
  }

  private static float[] readVector(StageInput in) throws IOException {
    float[] vector = new float[in.field().getVectorDimension()];
    in.meta().readFloats(vector, 0, vector.length);
    return vector;
  }
}
