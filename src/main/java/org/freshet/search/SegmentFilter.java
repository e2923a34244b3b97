package org.freshet.search;

import java.io.IOException;
import org.apache.lucene.index.LeafReaderContext;
import org.apache.lucene.search.AcceptDocs;
import org.apache.lucene.search.ConstantScoreScorer;
import org.apache.lucene.search.DocIdSetIterator;
import org.apache.lucene.search.IndexSearcher;
import org.apache.lucene.search.MatchAllDocsQuery;
import org.apache.lucene.search.Query;
import org.apache.lucene.search.ScoreMode;
import org.apache.lucene.search.Scorer;
import org.apache.lucene.search.ScorerSupplier;
import org.apache.lucene.search.TwoPhaseIterator;
import org.apache.lucene.search.Weight;
import org.apache.lucene.util.BitSetIterator;
import org.apache.lucene.util.Bits;
import org.freshet.stage.plan.DocSet;
import org.freshet.stage.plan.LazyAcceptDocs;

/** The live documents of a segment that match a filter, found no sooner than they are needed. */
final class SegmentFilter extends LazyAcceptDocs {
  /**
   * A filter with no more matches than this runs in full as soon as it is asked anything: that
   * takes no longer than setting it up twice. A rough choice, as is the next: neither changes a
   * hit.
   */
  private static final int FEW_MATCHES = 512;

  /** The same for postings, which go into a bit set a word at a time where they are dense. */
  private static final int FEW_POSTINGS = 1 << 14;

  private final Weight weight;
  private final LeafReaderContext segment;
  private final Bits liveDocs;

  /** Changes with Lucene's caches, and so may decide how an answer is found, but no answer. */
  private final long estimate;

  /** A supplier gives only one scorer. This is the one that gave the estimate, until it is used. */
  private ScorerSupplier unused;

  /** Null until the filter runs in full. */
  private DocSet inFull;

  private SegmentFilter(Weight weight, LeafReaderContext segment, ScorerSupplier supplier) {
    this.weight = weight;
    this.segment = segment;
    this.liveDocs = segment.reader().getLiveDocs();
    this.unused = supplier;
    this.estimate = supplier.cost();
  }

  /** The weight of a filter; null if it is null or lets everything through. */
  static Weight weight(IndexSearcher searcher, Query filter) throws IOException {
    Query rewritten = filter == null ? null : searcher.rewrite(filter);
    return rewritten == null || rewritten instanceof MatchAllDocsQuery
        ? null
        : searcher.createWeight(rewritten, ScoreMode.COMPLETE_NO_SCORES, 1);
  }

  /** What such a weight accepts in a segment, or null if nothing there can match. */
  static AcceptDocs acceptDocs(Weight weight, LeafReaderContext segment) throws IOException {
    if (weight == null) {
      return new LiveDocs(segment.reader());
    }
    ScorerSupplier supplier = weight.scorerSupplier(segment);
    return supplier == null ? null : new SegmentFilter(weight, segment, supplier);
  }

  /** The same documents, for searches that are not to defer the filter. */
  static AcceptDocs inFull(AcceptDocs docs) throws IOException {
    return docs instanceof SegmentFilter filter ? filter.inFull() : docs;
  }

  /** Whether each of some ascending documents is accepted, for the least work on a filter. */
  static boolean[] accepts(AcceptDocs accepted, int[] docs) throws IOException {
    boolean[] passed = new boolean[docs.length];
    if (accepted instanceof SegmentFilter filter) {
      filter.check(docs, docs.length, passed);
    } else {
      Bits bits = accepted.bits();
      for (int i = 0; i < docs.length; i++) {
        passed[i] = bits == null || bits.get(docs[i]);
      }
    }
    return passed;
  }

  @Override
  public int cost() throws IOException {
    return inFull().cost();
  }

  @Override
  public Bits bits() throws IOException {
    return inFull().bits();
  }

  @Override
  public DocIdSetIterator iterator() throws IOException {
    return inFull().iterator();
  }

  @Override
  public void check(int[] docs, int count, boolean[] accepted) throws IOException {
    if (inFull == null && estimate > FEW_MATCHES) {
      // Told how few documents are asked about, a range reads doc values instead of its index.
      Scorer scorer = scorer(count);
      TwoPhaseIterator twoPhase = scorer.twoPhaseIterator();
      DocIdSetIterator approximation =
          twoPhase == null ? scorer.iterator() : twoPhase.approximation();
      // Some filters make a bit set of their own as soon as they are asked for anything.
      if (twoPhase != null
          || (estimate > FEW_POSTINGS && !(approximation instanceof BitSetIterator))) {
        for (int i = 0; i < count; i++) {
          int doc = docs[i];
          accepted[i] =
              (liveDocs == null || liveDocs.get(doc))
                  && (approximation.docID() < doc
                          ? approximation.advance(doc)
                          : approximation.docID())
                      == doc
                  && (twoPhase == null || twoPhase.matches());
        }
        return;
      }
      run(approximation);
    }
    Bits bits = bits();
    for (int i = 0; i < count; i++) {
      accepted[i] = bits.get(docs[i]);
    }
  }

  @Override
  public DocSet inFull() throws IOException {
    return inFull == null ? run(scorer(Long.MAX_VALUE).iterator()) : inFull;
  }

  private DocSet run(DocIdSetIterator matches) throws IOException {
    inFull = DocSet.of(matches, liveDocs, segment.reader().maxDoc());
    return inFull;
  }

  private Scorer scorer(long leadCost) throws IOException {
    ScorerSupplier supplier = unused == null ? weight.scorerSupplier(segment) : unused;
    unused = null;
    // Since the first supplier, the query cache may have learnt that nothing matches.
    return supplier == null
        ? new ConstantScoreScorer(0, ScoreMode.COMPLETE_NO_SCORES, DocIdSetIterator.empty())
        : supplier.get(leadCost);
  }
}
