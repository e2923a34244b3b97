package org.freshet.codec;

import java.io.IOException;
import java.util.List;
import org.apache.lucene.index.FloatVectorValues;
import org.apache.lucene.store.DataOutput;
import org.freshet.quantize.Geometry;
import org.freshet.quantize.Lvq;
import org.freshet.quantize.LvqEncoder;

/**
 * The stored LVQ codes of a stage.
 *
 * @param residuals null without a second level
 */
record LvqCodes(Lvq lvq, Table residuals, Table rows) {
  /** By their stored numbers. */
  private static final List<Geometry> GEOMETRIES =
      List.of(Geometry.EUCLIDEAN, Geometry.SPHERE, Geometry.INNER_PRODUCT);

  private static final int VECTORS_BETWEEN_ABORT_CHECKS = 1024;

  /** Work on the first-level rows, which can be read only until it returns. */
  interface RowsConsumer {
    void accept(Lvq lvq, Table rows) throws IOException;
  }

  /** Trains, codes and writes the vectors of {@code out}, then hands the rows to {@code then}. */
  static void write(LvqOptions options, StageOutput out, RowsConsumer then) throws IOException {
    FloatVectorValues vectors = out.vectors();
    Geometry geometry = Geometry.of(out.similarity(), vectors);
    Lvq lvq = Lvq.train(vectors, geometry, options.bits(), options.residualBits(), options.means());
    writeQuantizer(lvq, out.meta());
    LvqEncoder encoder = new LvqEncoder(lvq);
    try (ScratchTable rows = new ScratchTable(out.state(), lvq.rowBytes())) {
      if (lvq.residualBits() > 0) {
        Table.start(out.codes(), out.meta());
      }
      for (int ord = 0; ord < vectors.size(); ord++) {
        if (ord % VECTORS_BETWEEN_ABORT_CHECKS == 0) {
          out.workers().checkAborted().run();
        }
        encoder.encode(vectors.vectorValue(ord));
        rows.add(encoder.row());
        out.codes().writeBytes(encoder.residualRow(), lvq.residualRowBytes());
      }
      if (lvq.residualBits() > 0) {
        Table.end(out.codes());
      }
      then.accept(lvq, rows.finishInto(out.codes(), out.meta()));
    }
  }

  static LvqCodes read(StageInput in) throws IOException {
    Lvq lvq = readQuantizer(in);
    Table residuals =
        lvq.residualBits() == 0 ? null : in.readTable(in.codes(), lvq.residualRowBytes());
    return new LvqCodes(lvq, residuals, in.readTable(in.codes(), lvq.rowBytes()));
  }

  private static void writeQuantizer(Lvq lvq, DataOutput meta) throws IOException {
    meta.writeVInt(GEOMETRIES.indexOf(lvq.geometry()));
    meta.writeVInt(lvq.bits());
    meta.writeVInt(lvq.residualBits());
    meta.writeVInt(lvq.means().length);
    writeVector(lvq.centre(), meta);
    for (float[] mean : lvq.means()) {
      writeVector(mean, meta);
    }
  }

  private static Lvq readQuantizer(StageInput in) throws IOException {
    Geometry geometry = GEOMETRIES.get(in.readBounded("the geometry", 0, GEOMETRIES.size() - 1));
    int bits = in.readBounded("the number of bits", 4, 8);
    int residualBits = in.readBounded("the number of residual bits", 0, 8);
    // Inner products add the origin to the means that were asked for.
    float[][] means = new float[in.readBounded("the number of means", 1, 257)][];
    float[] centre = readVector(in);
    for (int i = 0; i < means.length; i++) {
      means[i] = readVector(in);
    }
    return new Lvq(geometry, bits, residualBits, centre, means);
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
