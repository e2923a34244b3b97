package org.freshet.codec;

import java.io.IOException;
import org.apache.lucene.index.ByteVectorValues;
import org.apache.lucene.index.FieldInfo;
import org.apache.lucene.index.FloatVectorValues;
import org.apache.lucene.index.KnnVectorValues;
import org.apache.lucene.index.VectorEncoding;
import org.apache.lucene.search.DocIdSetIterator;
import org.apache.lucene.search.VectorScorer;
import org.apache.lucene.util.Bits;
import org.apache.lucene.util.hnsw.RandomVectorScorer;
import org.freshet.quantize.DenseVector;
import org.freshet.quantize.Elements;
import org.freshet.quantize.Floats;
import org.freshet.quantize.Rows;
import org.freshet.stage.store.RawVectors;

/**
 * One thread's view of a field's vectors for readers outside Freshet, such as merges, scripts and
 * exact searches. It reads ahead of those that go in order. Its scorers refuse the queries that a
 * search does, and agree with its scores to the bit.
 */
final class FieldVectors {
  private final FieldInfo field;
  private final Elements elements;
  private final RawVectors source;
  private final KnnVectorValues in;

  /** Made on first use: many callers want only the documents. */
  private Rows hints;

  private FieldVectors(FieldInfo field, Elements elements, RawVectors source) throws IOException {
    this.field = field;
    this.elements = elements;
    this.source = source;
    this.in = source.views().get();
  }

  /** Floats or bytes, as the field has them. */
  static KnnVectorValues open(FieldInfo field, Elements elements, RawVectors source)
      throws IOException {
    FieldVectors vectors = new FieldVectors(field, elements, source);
    return vectors.in instanceof ByteVectorValues ? vectors.new OfBytes() : vectors.new OfFloats();
  }

  /** Throws {@link IllegalArgumentException} unless {@code query} can be scored in the field. */
  static void checkQuery(FieldInfo field, DenseVector query) {
    if (query.elements().areBytes() != (field.getVectorEncoding() == VectorEncoding.BYTE)) {
      throw wrongEncoding(field);
    } else if (query.dimension() != field.getVectorDimension()) {
      throw new IllegalArgumentException(
          "the query vector has %s dimensions, but field [%s] has %s"
              .formatted(query.dimension(), field.name, field.getVectorDimension()));
    } else if (!Float.isFinite(Floats.dot(query.floats(), query.floats()))) {
      throw new IllegalArgumentException(
          "the squared norm of the query vector for field [" + field.name + "] overflows");
    }
  }

  static IllegalArgumentException wrongEncoding(FieldInfo field) {
    String has =
        field.getVectorEncoding() == VectorEncoding.BYTE
            ? "byte vectors, not float vectors"
            : "float vectors, not byte vectors";
    return new IllegalArgumentException("field [" + field.name + "] has " + has);
  }

  private void request(int ord) throws IOException {
    hints = hints == null ? source.hintsFor(in) : hints;
    hints.request(ord, 1);
  }

  private void request(int[] ords, int count) throws IOException {
    for (int i = 0; ords != null && i < Math.min(count, ords.length); i++) {
      request(ords[i]);
    }
  }

  private KnnVectorValues copy() throws IOException {
    return open(field, elements, source);
  }

  private VectorScorer scorer(DenseVector target) throws IOException {
    checkQuery(field, target);
    if (in.size() == 0) {
      return null;
    }
    KnnVectorValues vectors = copy();
    KnnVectorValues.DocIndexIterator iterator = vectors.iterator();
    RandomVectorScorer byOrd =
        new RandomVectorScorer.AbstractRandomVectorScorer(vectors) {
          @Override
          public float score(int ord) throws IOException {
            return target.score(field.getVectorSimilarityFunction(), vectors, ord);
          }
        };
    return new VectorScorer() {
      @Override
      public float score() throws IOException {
        return byOrd.score(iterator.index());
      }

      @Override
      public DocIdSetIterator iterator() {
        return iterator;
      }

      // The default moves the iterator at once, which inner hits do not expect.
      @Override
      public Bulk bulk(DocIdSetIterator matching) {
        return Bulk.fromRandomScorerSparse(byOrd, iterator, matching);
      }
    };
  }

  private final class OfFloats extends DerivedVectors {
    OfFloats() {
      super(in);
    }

    @Override
    public float[] vectorValue(int ord) throws IOException {
      request(ord);
      return ((FloatVectorValues) in).vectorValue(ord);
    }

    @Override
    public void prefetch(int[] ords, int count) throws IOException {
      request(ords, count);
    }

    @Override
    public VectorScorer scorer(float[] target) throws IOException {
      return FieldVectors.this.scorer(DenseVector.of(target));
    }

    @Override
    public FloatVectorValues copy() throws IOException {
      return (FloatVectorValues) FieldVectors.this.copy();
    }
  }

  private final class OfBytes extends ByteVectorValues {
    @Override
    public byte[] vectorValue(int ord) throws IOException {
      request(ord);
      return ((ByteVectorValues) in).vectorValue(ord);
    }

    @Override
    public void prefetch(int[] ords, int count) throws IOException {
      request(ords, count);
    }

    @Override
    public VectorScorer scorer(byte[] target) throws IOException {
      return FieldVectors.this.scorer(DenseVector.of(elements, target));
    }

    @Override
    public ByteVectorValues copy() throws IOException {
      return (ByteVectorValues) FieldVectors.this.copy();
    }

    @Override
    public int dimension() {
      return in.dimension();
    }

    @Override
    public int size() {
      return in.size();
    }

    @Override
    public int ordToDoc(int ord) {
      return in.ordToDoc(ord);
    }

    @Override
    public Bits getAcceptOrds(Bits acceptDocs) {
      return in.getAcceptOrds(acceptDocs);
    }

    @Override
    public DocIndexIterator iterator() {
      return in.iterator();
    }
  }
}
