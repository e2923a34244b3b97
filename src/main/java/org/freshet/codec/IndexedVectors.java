package org.freshet.codec;

import java.io.IOException;
import org.apache.lucene.index.ByteVectorValues;
import org.apache.lucene.index.FloatVectorValues;
import org.apache.lucene.index.KnnVectorValues;
import org.freshet.quantize.Elements;

/** The floats that a stage is built from, where those are not what the flat format was given. */
final class IndexedVectors extends DerivedVectors {
  private final Elements elements;
  private final KnnVectorValues given;
  private final float[] vector;

  private IndexedVectors(Elements elements, KnnVectorValues given) {
    super(given);
    this.elements = elements;
    this.given = given;
    this.vector = new float[dimension()];
  }

  /** Rounds floats to bfloat16, and widens bytes and bits. */
  static FloatVectorValues of(Elements elements, KnnVectorValues given) {
    return elements == Elements.FLOAT
        ? (FloatVectorValues) given
        : new IndexedVectors(elements, given);
  }

  @Override
  public int dimension() {
    return elements.floats(given.dimension());
  }

  @Override
  public float[] vectorValue(int ord) throws IOException {
    if (given instanceof ByteVectorValues bytes) {
      return elements.widen(bytes.vectorValue(ord), vector);
    }
    float[] floats = ((FloatVectorValues) given).vectorValue(ord);
    for (int dim = 0; dim < vector.length; dim++) {
      vector[dim] = Elements.fromBFloat16(Elements.toBFloat16(floats[dim]));
    }
    return vector;
  }

  @Override
  public FloatVectorValues copy() throws IOException {
    return new IndexedVectors(elements, given.copy());
  }
}
