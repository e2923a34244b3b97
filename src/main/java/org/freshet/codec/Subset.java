package org.freshet.codec;

import static org.apache.lucene.search.DocIdSetIterator.NO_MORE_DOCS;

import java.io.IOException;
import java.util.Arrays;
import org.apache.lucene.index.FloatVectorValues;
import org.apache.lucene.index.KnnVectorValues;
import org.apache.lucene.search.AcceptDocs;
import org.apache.lucene.search.DocIdSetIterator;
import org.apache.lucene.util.Bits;
import org.freshet.stage.Candidates;

/** The documents that a search accepts, seen as the ordinals of their vectors. */
final class Subset {
  /** Hands out the accepted ordinals in ascending order. */
  interface Cursor {
    /** Fills {@code ords} and returns how many it got, which is fewer only at the end. */
    int next(int[] ords) throws IOException;
  }

  private final FloatVectorValues vectors;
  private final int maxDoc;
  private final AcceptDocs docs;

  /** Null once the filter has run. */
  private LazyAcceptDocs lazy;

  private int size;

  Subset(FloatVectorValues vectors, int maxDoc, AcceptDocs docs) throws IOException {
    this.vectors = vectors;
    this.maxDoc = maxDoc;
    this.docs = docs == null ? AcceptDocs.fromLiveDocs(null, maxDoc) : docs;
    this.size = Math.min(this.docs.cost(), vectors.size());
    this.lazy = docs instanceof LazyAcceptDocs filter && filter.bitsCost() > 0 ? filter : null;
  }

  /** The number of accepted ordinals, or more. While {@link #isLazy} it is only an estimate. */
  int size() {
    return size;
  }

  /** The number of ordinals, accepted or not. */
  int vectors() {
    return vectors.size();
  }

  double share() {
    return (double) size / vectors.size();
  }

  boolean isLazy() {
    return lazy != null;
  }

  /** About how many nanoseconds it takes to run the filter in full. */
  double filterCost() throws IOException {
    return lazy == null ? 0 : lazy.bitsCost();
  }

  int ordToDoc(int ord) {
    return vectors.ordToDoc(ord);
  }

  /** Which ordinals are accepted, or null if all are. This runs the filter in full. */
  Bits bits() throws IOException {
    Bits accepted = docs.bits();
    if (lazy != null) {
      size = Math.min(lazy.cost(), vectors.size());
      lazy = null;
    }
    return vectors.getAcceptOrds(accepted);
  }

  /** For each candidate, whether the filter, which {@link #isLazy}, accepts it. */
  boolean[] check(Candidates candidates) throws IOException {
    long[] byDoc = new long[candidates.size];
    Arrays.setAll(byDoc, i -> ((long) ordToDoc(candidates.ords[i]) << 32) | i);
    Arrays.sort(byDoc);
    int[] sortedDocs = new int[byDoc.length];
    Arrays.setAll(sortedDocs, i -> (int) (byDoc[i] >> 32));
    boolean[] sortedAccepted = new boolean[byDoc.length];
    lazy.check(sortedDocs, sortedDocs.length, sortedAccepted);
    boolean[] accepted = new boolean[byDoc.length];
    for (int i = 0; i < byDoc.length; i++) {
      accepted[(int) byDoc[i]] = sortedAccepted[i];
    }
    return accepted;
  }

  /** A new pass over the accepted ordinals. A lazy filter runs as it goes, with no bit set. */
  Cursor cursor() throws IOException {
    if (lazy == null && docs.bits() == null) {
      return dense(DocIdSetIterator.all(vectors.size()));
    }
    return vectors.size() == maxDoc ? dense(docs.iterator()) : sparse(docs.iterator());
  }

  private static Cursor dense(DocIdSetIterator accepted) {
    return ords -> {
      for (int count = 0; count < ords.length; count++) {
        ords[count] = accepted.nextDoc();
        if (ords[count] == NO_MORE_DOCS) {
          return count;
        }
      }
      return ords.length;
    };
  }

  private Cursor sparse(DocIdSetIterator accepted) throws IOException {
    KnnVectorValues.DocIndexIterator withVector = vectors.copy().iterator();
    return ords -> {
      for (int count = 0; count < ords.length; count++) {
        int doc = accepted.nextDoc();
        while (doc != withVector.docID() && doc != NO_MORE_DOCS) {
          if (withVector.docID() < doc) {
            withVector.advance(doc);
          } else {
            doc = accepted.advance(withVector.docID());
          }
        }
        if (doc == NO_MORE_DOCS) {
          return count;
        }
        ords[count] = withVector.index();
      }
      return ords.length;
    };
  }
}
