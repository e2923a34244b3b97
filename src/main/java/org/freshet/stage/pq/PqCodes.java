package org.freshet.stage.pq;

import java.io.IOException;
import org.freshet.quantize.Geometry;
import org.freshet.quantize.Pq;
import org.freshet.quantize.Rotation;
import org.freshet.stage.StageOutput;
import org.freshet.stage.store.StageInput;
import org.freshet.stage.store.Table;

/**
 * What all PQ stages have, wherever their codes lie. Under an inner product among vectors of any
 * length the codes are those of the directions, and each length is stored apart.
 *
 * @param rotate whether a rotation was asked for, which {@code pq} has only if it helped
 * @param trainedError a sample's mean squared error when the words were learnt
 * @param typicalError the same for this stage
 * @param spread the sample's mean squared distance from its mean
 * @param largestError the greatest squared error of any code
 * @param notes for each ordinal its code's squared error and perhaps its length, as short floats
 */
record PqCodes(
    Geometry geometry,
    Pq pq,
    boolean rotate,
    float trainedError,
    float typicalError,
    float spread,
    float relativeError,
    float largestError,
    Table notes) {

  static int noteBytes(Geometry geometry) {
    return geometry == Geometry.INNER_PRODUCT ? 2 * Short.BYTES : Short.BYTES;
  }

  /** The upper half of a float that is not negative, rounded up. */
  static int shortFloat(float value) {
    return (Float.floatToRawIntBits(value) + 0xFFFF) >>> 16;
  }

  /** The float that the lower half of {@code bits} stands for. */
  static float fromShortFloat(int bits) {
    return Float.intBitsToFloat(bits << 16);
  }

  static PqCodes read(StageInput in) throws IOException {
    int dims = in.field().getVectorDimension();
    Geometry geometry = in.readGeometry();
    int subspaces =
        in.readBounded("the number of subspaces", 1, Math.min(dims, PqParameters.MAX_SUBSPACES));
    int rotation = in.readBounded("the kind of rotation", 0, 2);
    Pq pq =
        new Pq(
            subspaces,
            in.readFloats(dims * Pq.WORDS),
            rotation == 2 ? readRotation(in, dims) : null);
    Table notes = in.readTable(in.codes(), noteBytes(geometry));
    return new PqCodes(
        geometry,
        pq,
        rotation > 0,
        in.readFloat(),
        in.readFloat(),
        in.readFloat(),
        in.readFloat(),
        in.readFloat(),
        notes);
  }

  private static Rotation readRotation(StageInput in, int dims) throws IOException {
    float[][] axes = new float[dims][];
    int[] blocks = Rotation.blocks(dims);
    for (int block = 0; block + 1 < blocks.length; block++) {
      for (int dim = blocks[block]; dim < blocks[block + 1]; dim++) {
        axes[dim] = in.readFloats(blocks[block + 1] - blocks[block]);
      }
    }
    return new Rotation(axes);
  }

  /** Writes what comes before the notes. */
  static void writeQuantizer(Geometry geometry, Pq pq, boolean rotate, StageOutput out)
      throws IOException {
    out.writeGeometry(geometry);
    out.meta().writeVInt(pq.subspaces());
    out.meta().writeVInt(pq.rotation() != null ? 2 : rotate ? 1 : 0);
    out.writeFloats(pq.words());
    if (pq.rotation() != null) {
      for (float[] axis : pq.rotation().axes()) {
        out.writeFloats(axis);
      }
    }
  }

  /** Writes what comes after the notes. */
  void writeErrors(StageOutput out) throws IOException {
    out.writeFloats(trainedError, typicalError, spread, relativeError, largestError);
  }
}
