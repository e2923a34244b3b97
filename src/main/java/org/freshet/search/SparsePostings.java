package org.freshet.search;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import org.apache.lucene.index.LeafReader;
import org.apache.lucene.index.PostingsEnum;
import org.apache.lucene.index.TermState;
import org.apache.lucene.index.Terms;
import org.apache.lucene.index.TermsEnum;
import org.apache.lucene.search.DocIdSetIterator;
import org.apache.lucene.util.BytesRef;
import org.freshet.sparse.SparseSimilarity;
import org.freshet.sparse.SparseVector;

/**
 * The postings of a sparse vector's terms in one segment, in the order of prefix filtering: a
 * document that has none of the first few can be only so similar.
 */
final class SparsePostings {
  /** Allows for sums in another order, and for the rounding of a similarity to a float. */
  static final double MARGIN = 1 + 1e-6;

  private record Entry(BytesRef term, TermState state, int docFreq, double share) {}

  private final TermsEnum terms;
  private final List<Entry> entries = new ArrayList<>();
  private final double[] bounds;
  private PostingsEnum reused;

  SparsePostings(LeafReader segment, String field, SparseVector query, SparseSimilarity similarity)
      throws IOException {
    this.terms = Terms.getTerms(segment, field).iterator();
    for (int i = 0; i < query.size(); i++) {
      if (terms.seekExact(query.term(i))) {
        entries.add(
            new Entry(
                query.term(i), terms.termState(), terms.docFreq(), similarity.share(query, i)));
      }
    }
    // The fewest postings for the share that they account for.
    entries.sort(Comparator.comparingDouble(entry -> entry.docFreq / entry.share));
    this.bounds = new double[entries.size() + 1];
    double rest = 0;
    for (int i = entries.size() - 1; i >= 0; i--) {
      rest += entries.get(i).share;
      bounds[i] = MARGIN * similarity.shareBound(rest);
    }
  }

  /** How many of the terms the segment has. */
  int size() {
    return entries.size();
  }

  /** The greatest similarity of a document that has no term before the {@code i}-th. */
  double bound(int i) {
    return bounds[i];
  }

  int docFreq(int i) {
    return entries.get(i).docFreq;
  }

  /** The documents with the {@code i}-th term. Valid until the next call. */
  DocIdSetIterator docs(int i) throws IOException {
    terms.seekExact(entries.get(i).term, entries.get(i).state);
    reused = terms.postings(reused, PostingsEnum.NONE);
    return reused;
  }
}
