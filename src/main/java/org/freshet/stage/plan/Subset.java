package org.freshet.stage.plan;

import static org.apache.lucene.search.DocIdSetIterator.NO_MORE_DOCS;

import java.io.IOException;
import java.util.Arrays;
import java.util.SplittableRandom;
import java.util.function.BooleanSupplier;
import org.apache.lucene.index.KnnVectorValues;
import org.apache.lucene.search.AcceptDocs;
import org.apache.lucene.search.DocIdSetIterator;
import org.apache.lucene.util.Bits;
import org.freshet.quantize.Distances;
import org.freshet.stage.Candidates;
import org.freshet.stage.Costs;
import org.freshet.stage.Ordinals;

/** The documents that a search accepts, seen as the ordinals of their vectors. */
final class Subset {
  private static final int BATCH = 64;
  private static final int BATCHES_BETWEEN_CHECKS = 4;
  private static final int SAMPLE = 32;

  private final KnnVectorValues vectors;
  private final int maxDoc;
  private final AcceptDocs docs;

  private boolean deferred = true;
  private Bits accepted;
  private int matches;

  /** Null unless the filter has run in full, and is of that kind. */
  private DocSet set;

  private int firstOrd;
  private int lastOrd;

  /** How many candidates the deferred filter has been asked about, and has rejected. */
  private int checked;

  private int rejected;

  Subset(KnnVectorValues vectors, int maxDoc, AcceptDocs docs) {
    this.vectors = vectors;
    this.maxDoc = maxDoc;
    this.docs = docs;
    this.lastOrd = vectors.size() - 1;
  }

  /** Whether some vectors can be checked without running the filter in full. */
  boolean isLazy() {
    return docs instanceof LazyAcceptDocs;
  }

  /** Whether the filter has not run in full. */
  boolean isDeferred() {
    return deferred;
  }

  void runInFull() throws IOException {
    if (deferred) {
      deferred = false;
      accepted = vectors.getAcceptOrds(docs.bits());
      matches = Math.min(docs.cost(), vectors.size());
      set =
          (docs instanceof LazyAcceptDocs lazy ? lazy.inFull() : docs) instanceof DocSet known
              ? known
              : null;
      if (set != null && matches > 0) {
        firstOrd = ordsBefore(set.first());
        lastOrd = ordsBefore(set.last() + 1) - 1;
        matches = Math.min(matches, lastOrd - firstOrd + 1);
      }
    }
  }

  /** How many vectors belong to the documents before one. */
  private int ordsBefore(int doc) {
    int low = vectors.size() == maxDoc ? doc : 0;
    for (int high = Math.min(doc, vectors.size()); low < high; ) {
      int middle = (low + high) >>> 1;
      if (vectors.ordToDoc(middle) < doc) {
        low = middle + 1;
      } else {
        high = middle;
      }
    }
    return low;
  }

  /** No lesser ordinal is accepted. */
  int firstOrd() {
    return firstOrd;
  }

  /** Nor is a greater one. */
  int lastOrd() {
    return lastOrd;
  }

  /** The share of all ordinals that lie between those two. */
  double span() {
    return (lastOrd - firstOrd + 1.0) / vectors.size();
  }

  /**
   * The cost of scanning it, from that of one code in order.
   *
   * @param waitShare the share of the usual wait for a scattered code that these codes need
   */
  double scanCost(double codeCost, double waitShare) {
    double density = matches / Math.max(lastOrd - firstOrd + 1.0, 1);
    return matches * (codeCost + waitShare * Costs.ofGathering(density));
  }

  /** The number of accepted ordinals, or more; an estimate while the filter is deferred. */
  int matches() {
    return matches;
  }

  /** Which ordinals may be accepted, or null if all may. */
  Bits accepted() {
    return accepted;
  }

  /** The accepted share of a sample, which is the same for every search of this stage. */
  double sample() throws IOException {
    int[] ords = new int[Math.min(SAMPLE, vectors.size())];
    // One from each stretch: a fixed stride could fall in step with periodic data.
    SplittableRandom random = new SplittableRandom(vectors.size());
    int stretch = vectors.size() / ords.length;
    Arrays.setAll(ords, i -> i * stretch + random.nextInt(stretch));
    int count = 0;
    for (boolean passed : check(ords)) {
      count += passed ? 1 : 0;
    }
    matches = (int) Math.ceilDiv((long) count * vectors.size(), ords.length);
    return (double) count / ords.length;
  }

  /** Has the deferred filter check the candidates of one stage, from a place on. */
  void removeRejected(CandidateList candidates, int from, int stage) throws IOException {
    long[] byOrd = new long[candidates.size - from];
    int count = 0;
    for (int place = from; place < candidates.size; place++) {
      byOrd[count] = ((long) candidates.ords[place] << 32) | place;
      count += candidates.stages[place] == stage ? 1 : 0;
    }
    Arrays.sort(byOrd, 0, count);
    int[] ords = new int[count];
    Arrays.setAll(ords, i -> (int) (byOrd[i] >> 32));
    boolean[] passed = check(ords);
    checked += count;
    for (int i = 0; i < count; i++) {
      if (!passed[i]) {
        rejected++;
        candidates.remove((int) byOrd[i]);
      }
    }
  }

  /** How many more candidates the filter has rejected than its sample led one to expect. */
  double unexpectedRejections() {
    return rejected - checked * (1 - (double) matches / vectors.size());
  }

  int checked() {
    return checked;
  }

  /** For each of some ascending ordinals, whether the filter, which {@link #isLazy}, accepts it. */
  private boolean[] check(int[] ords) throws IOException {
    int[] theirDocs = new int[ords.length];
    Arrays.setAll(theirDocs, i -> vectors.ordToDoc(ords[i]));
    boolean[] passed = new boolean[ords.length];
    if (ords.length > 0) {
      ((LazyAcceptDocs) docs).check(theirDocs, ords.length, passed);
    }
    return passed;
  }

  /** Measures and offers every accepted code, and says whether it got to the end. */
  boolean scan(Distances codes, Candidates candidates, BooleanSupplier stop) throws IOException {
    Ordinals cursor = ordinals();
    int[] ords = new int[BATCH];
    float[] distances = new float[BATCH];
    for (int batch = 0, count = BATCH; count == BATCH; batch++) {
      if (batch % BATCHES_BETWEEN_CHECKS == 0 && stop.getAsBoolean()) {
        return false;
      }
      count = cursor.next(ords);
      codes.measure(ords, count, distances);
      candidates.offer(ords, distances, count);
    }
    return true;
  }

  /** The accepted ordinals, once the filter has run in full. */
  Ordinals ordinals() throws IOException {
    if (set != null && vectors.size() == maxDoc) {
      return set.batches();
    } else if (docs.bits() == null) {
      return dense(DocIdSetIterator.all(vectors.size()));
    }
    return vectors.size() == maxDoc ? dense(docs.iterator()) : sparse(docs.iterator());
  }

  private static Ordinals dense(DocIdSetIterator matching) {
    return ords -> {
      for (int count = 0; count < ords.length; count++) {
        ords[count] = matching.nextDoc();
        if (ords[count] == NO_MORE_DOCS) {
          return count;
        }
      }
      return ords.length;
    };
  }

  private Ordinals sparse(DocIdSetIterator matching) throws IOException {
    KnnVectorValues.DocIndexIterator withVector = vectors.copy().iterator();
    return ords -> {
      for (int count = 0; count < ords.length; count++) {
        int doc = matching.nextDoc();
        while (doc != withVector.docID() && doc != NO_MORE_DOCS) {
          if (withVector.docID() < doc) {
            withVector.advance(doc);
          } else {
            doc = matching.advance(withVector.docID());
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
