package org.freshet.codec;

import java.io.IOException;
import java.util.List;
import org.apache.lucene.index.FloatVectorValues;
import org.apache.lucene.index.KnnVectorValues;
import org.apache.lucene.search.AcceptDocs;
import org.apache.lucene.search.ConjunctionUtils;
import org.apache.lucene.search.DocIdSetIterator;
import org.apache.lucene.search.FilterDocIdSetIterator;
import org.apache.lucene.util.Bits;

/** The documents that a search accepts, seen as the ordinals of their vectors. */
final class Subset {
  private final FloatVectorValues vectors;
  private final AcceptDocs docs;
  private final int size;

  /** Null if all are accepted. */
  private final Bits acceptedDocs;

  Subset(FloatVectorValues vectors, AcceptDocs docs) throws IOException {
    this.vectors = vectors;
    this.docs = docs;
    this.size = docs == null ? vectors.size() : Math.min(docs.cost(), vectors.size());
    this.acceptedDocs = docs == null ? null : docs.bits();
  }

  /** At least the number of accepted ordinals, and usually just that. */
  int size() {
    return size;
  }

  double share() {
    return (double) size / vectors.size();
  }

  int ordToDoc(int ord) {
    return vectors.ordToDoc(ord);
  }

  /** Which ordinals are accepted, or null if all are. */
  Bits bits() {
    return vectors.getAcceptOrds(acceptedDocs);
  }

  /** A new iterator over the accepted ordinals. Only {@code nextDoc} speaks of ordinals. */
  DocIdSetIterator ords() throws IOException {
    if (acceptedDocs == null) {
      return DocIdSetIterator.all(vectors.size());
    }
    if (acceptedDocs.length() == vectors.size()) {
      return docs.iterator();
    }
    KnnVectorValues.DocIndexIterator withVector = vectors.copy().iterator();
    DocIdSetIterator both =
        ConjunctionUtils.intersectIterators(List.of(docs.iterator(), withVector));
    return new FilterDocIdSetIterator(both) {
      @Override
      public int nextDoc() throws IOException {
        return in.nextDoc() == NO_MORE_DOCS ? NO_MORE_DOCS : withVector.index();
      }
    };
  }
}
