package org.freshet.stage.plan;

import static org.apache.lucene.search.DocIdSetIterator.NO_MORE_DOCS;

import java.io.IOException;
import java.util.Arrays;
import java.util.SplittableRandom;
import org.apache.lucene.index.KnnVectorValues;
import org.apache.lucene.search.AcceptDocs;
import org.apache.lucene.search.DocIdSetIterator;
import org.apache.lucene.util.Bits;

/** The documents that a search accepts, seen as the ordinals of their vectors. */
final class Subset {
  /** Hands out the accepted ordinals in ascending order. */
  interface Cursor {
    /** Fills {@code ords} and returns how many it got, which is fewer only at the end. */
    int next(int[] ords) throws IOException;
  }

  private static final int SAMPLE = 32;

  private final KnnVectorValues vectors;
  private final int maxDoc;
  private final AcceptDocs docs;

  Subset(KnnVectorValues vectors, int maxDoc, AcceptDocs docs) {
    this.vectors = vectors;
    this.maxDoc = maxDoc;
    this.docs = docs;
  }

  /** Whether some vectors can be checked without running the filter in full. */
  boolean isLazy() {
    return docs instanceof LazyAcceptDocs;
  }

  /** The number of accepted ordinals, or more. This runs the filter in full. */
  int size() throws IOException {
    return Math.min(docs.cost(), vectors.size());
  }

  /** Which ordinals are accepted, or null if all are. This runs the filter in full. */
  Bits bits() throws IOException {
    return vectors.getAcceptOrds(docs.bits());
  }

  /** The accepted share of a sample, which is the same for every search of this stage. */
  double sampledShare() throws IOException {
    int[] ords = new int[Math.min(SAMPLE, vectors.size())];
    // One from each stretch: a fixed stride could fall in step with periodic data.
    SplittableRandom random = new SplittableRandom(vectors.size());
    int stretch = vectors.size() / ords.length;
    Arrays.setAll(ords, i -> i * stretch + random.nextInt(stretch));
    int count = 0;
    for (boolean accepted : check(ords)) {
      count += accepted ? 1 : 0;
    }
    return (double) count / ords.length;
  }

  /** For each of some ascending ordinals, whether the filter, which {@link #isLazy}, accepts it. */
  boolean[] check(int[] ords) throws IOException {
    int[] theirDocs = new int[ords.length];
    Arrays.setAll(theirDocs, i -> vectors.ordToDoc(ords[i]));
    boolean[] accepted = new boolean[ords.length];
    ((LazyAcceptDocs) docs).check(theirDocs, ords.length, accepted);
    return accepted;
  }

  /** A new pass over the accepted ordinals. */
  Cursor cursor() throws IOException {
    if (docs.bits() == null) {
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
