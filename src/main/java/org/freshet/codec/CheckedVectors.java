package org.freshet.codec;

import java.io.IOException;
import org.apache.lucene.index.FieldInfo;
import org.apache.lucene.index.FloatVectorValues;
import org.apache.lucene.search.DocIdSetIterator;
import org.apache.lucene.search.VectorScorer;
import org.apache.lucene.util.Bits;
import org.apache.lucene.util.hnsw.RandomVectorScorer;
import org.freshet.quantize.Floats;

/**
 * A field's vectors, with scorers that refuse the queries that a search does, and agree with its
 * floats to the bit.
 */
final class CheckedVectors extends FloatVectorValues {

  private final FieldInfo field;
  private final FloatVectorValues in;

  CheckedVectors(FieldInfo field, FloatVectorValues in) {
    this.field = field;
    this.in = in;
  }

  /** Throws {@link IllegalArgumentException} unless {@code query} can be scored in the field. */
  static void checkQuery(FieldInfo field, float[] query) {
    if (query.length != field.getVectorDimension()) {
      throw new IllegalArgumentException(
          "the query vector has %s dimensions, but field [%s] has %s"
              .formatted(query.length, field.name, field.getVectorDimension()));
    }
    if (!Float.isFinite(Floats.dot(query, query))) {
      throw new IllegalArgumentException(
          "the squared norm of the query vector for field [" + field.name + "] overflows");
    }
  }

  @Override
  public VectorScorer scorer(float[] target) throws IOException {
    checkQuery(field, target);
    if (size() == 0) {
      return null;
    }
    FloatVectorValues vectors = in.copy();
    DocIndexIterator iterator = vectors.iterator();
    RandomVectorScorer byOrd =
        new RandomVectorScorer.AbstractRandomVectorScorer(vectors) {
          @Override
          public float score(int ord) throws IOException {
            return Floats.score(
                field.getVectorSimilarityFunction(), target, vectors.vectorValue(ord));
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

  @Override
  public float[] vectorValue(int ord) throws IOException {
    return in.vectorValue(ord);
  }

  @Override
  public FloatVectorValues copy() throws IOException {
    return size() == 0 ? this : new CheckedVectors(field, in.copy());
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
  public void prefetch(int[] ords, int count) throws IOException {
    in.prefetch(ords, count);
  }

  @Override
  public DocIndexIterator iterator() {
    return in.iterator();
  }
}
