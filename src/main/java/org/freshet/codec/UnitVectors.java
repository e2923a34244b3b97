package org.freshet.codec;

import java.io.IOException;
import org.apache.lucene.index.FloatVectorValues;
import org.freshet.quantize.Norms;

/** Vectors scaled to unit length as they are read, by ordinal. */
final class UnitVectors extends FloatVectorValues {
  private final FloatVectorValues in;
  private final float[] unit;

  UnitVectors(FloatVectorValues in) {
    this.in = in;
    this.unit = new float[in.dimension()];
  }

  @Override
  public float[] vectorValue(int ord) throws IOException {
    Norms.normalize(in.vectorValue(ord), unit);
    return unit;
  }

  @Override
  public FloatVectorValues copy() throws IOException {
    return new UnitVectors(in.copy());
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
