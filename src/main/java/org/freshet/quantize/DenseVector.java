package org.freshet.quantize;

import java.io.IOException;
import java.util.Arrays;
import org.apache.lucene.index.ByteVectorValues;
import org.apache.lucene.index.FloatVectorValues;
import org.apache.lucene.index.KnnVectorValues;
import org.apache.lucene.index.LeafReader;
import org.apache.lucene.index.VectorSimilarityFunction;
import org.apache.lucene.search.AcceptDocs;
import org.apache.lucene.search.KnnCollector;
import org.apache.lucene.util.VectorUtil;
import org.freshet.Internal;

/** A vector that is searched for. It keeps the array that it is given, which must not change. */
@Internal
public final class DenseVector {
  private final Elements elements;
  private final float[] floats;
  private final byte[] bytes;

  private DenseVector(Elements elements, float[] floats, byte[] bytes) {
    this.elements = elements;
    this.floats = floats;
    this.bytes = bytes;
  }

  /** For a field of floats, however those are stored. */
  public static DenseVector of(float[] floats) {
    return new DenseVector(Elements.FLOAT, floats, new byte[0]);
  }

  /** For a field of bytes or of bits. */
  public static DenseVector of(Elements elements, byte[] bytes) {
    assert elements.areBytes();
    return new DenseVector(
        elements, elements.widen(bytes, new float[elements.floats(bytes.length)]), bytes);
  }

  public Elements elements() {
    return elements;
  }

  /** As indexes see it. */
  public float[] floats() {
    return floats;
  }

  /** As Lucene counts them, which for bits is in bytes. */
  public int dimension() {
    return elements.areBytes() ? bytes.length : floats.length;
  }

  /** The vectors of a field that it can be compared with; null if the segment has none. */
  public KnnVectorValues valuesIn(LeafReader segment, String field) throws IOException {
    return elements.areBytes()
        ? segment.getByteVectorValues(field)
        : segment.getFloatVectorValues(field);
  }

  /** Has a segment's own format search for it. */
  public void search(LeafReader segment, String field, KnnCollector collector, AcceptDocs docs)
      throws IOException {
    if (elements.areBytes()) {
      segment.searchNearestVectors(field, bytes, collector, docs);
    } else {
      segment.searchNearestVectors(field, floats, collector, docs);
    }
  }

  /** The score of a stored vector. That of bits is the share of them that agree. */
  public float score(VectorSimilarityFunction similarity, KnnVectorValues stored, int ord)
      throws IOException {
    if (!(stored instanceof ByteVectorValues values)) {
      return Floats.score(similarity, floats, ((FloatVectorValues) stored).vectorValue(ord));
    } else if (elements == Elements.BIT) {
      int agreeing = floats.length - VectorUtil.xorBitCount(bytes, values.vectorValue(ord));
      return (float) agreeing / floats.length;
    }
    return Floats.finite(similarity.compare(bytes, values.vectorValue(ord)));
  }

  /** A stored vector as indexes see it. The next one that is read may overwrite it. */
  public float[] floatsOf(KnnVectorValues stored, int ord) throws IOException {
    return stored instanceof ByteVectorValues values
        ? elements.widen(values.vectorValue(ord), new float[floats.length])
        : ((FloatVectorValues) stored).vectorValue(ord);
  }

  @Override
  public boolean equals(Object other) {
    return other instanceof DenseVector that
        && elements == that.elements
        && Arrays.equals(floats, that.floats);
  }

  @Override
  public int hashCode() {
    return 31 * elements.name().hashCode() + Arrays.hashCode(floats);
  }

  @Override
  public String toString() {
    String first =
        elements.areBytes()
            ? Arrays.toString(Arrays.copyOf(bytes, 1))
            : Arrays.toString(Arrays.copyOf(floats, 1));
    return first.replace("]", ", ...]");
  }
}
