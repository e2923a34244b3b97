package org.freshet.search;

import java.io.IOException;
import org.apache.lucene.index.LeafReaderContext;
import org.apache.lucene.search.AcceptDocs;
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
import org.freshet.codec.LazyAcceptDocs;

/** The live documents of a segment that match a filter, found no sooner than they are needed. */
final class SegmentFilter extends LazyAcceptDocs {
  /** Nanoseconds for each match that goes into a bit set. Dense postings go in a word at a time. */
  private static final double COST_PER_MATCH = 0.15;

  private final Weight weight;
  private final LeafReaderContext segment;
  private final Bits liveDocs;
  private final int estimate;
  private final AcceptDocs inFull;

  /** A supplier gives only one scorer. This is the one that gave the estimate, until it is used. */
  private ScorerSupplier unused;

  /** Some filters make a bit set of their own as soon as they are asked for anything. */
  private BitSetIterator ready;

  private double costPerMatch = COST_PER_MATCH;
  private boolean ranInFull;

  private SegmentFilter(Weight weight, LeafReaderContext segment, ScorerSupplier supplier)
      throws IOException {
    this.weight = weight;
    this.segment = segment;
    this.liveDocs = segment.reader().getLiveDocs();
    this.unused = supplier;
    this.estimate = Math.clamp(supplier.cost(), 1, segment.reader().maxDoc());
    this.inFull =
        AcceptDocs.fromIteratorSupplier(this::matches, liveDocs, segment.reader().maxDoc());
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

  @Override
  public int cost() throws IOException {
    return ranInFull ? inFull.cost() : estimate;
  }

  @Override
  public double bitsCost() {
    return ranInFull ? 0 : estimate * costPerMatch;
  }

  @Override
  public Bits bits() throws IOException {
    ranInFull = true;
    return inFull.bits();
  }

  @Override
  public DocIdSetIterator iterator() throws IOException {
    return inFull.iterator();
  }

  @Override
  public void check(int[] docs, int count, boolean[] accepted) throws IOException {
    // Told how few documents are asked about, a range reads doc values instead of its index.
    Scorer scorer = scorer(count);
    TwoPhaseIterator twoPhase = scorer.twoPhaseIterator();
    DocIdSetIterator approximation =
        twoPhase == null ? scorer.iterator() : twoPhase.approximation();
    if (twoPhase != null) {
      costPerMatch = COST_PER_MATCH + twoPhase.matchCost();
    } else if (approximation instanceof BitSetIterator bitSet) {
      ready = bitSet;
      costPerMatch = 0;
    }
    for (int i = 0; i < count; i++) {
      int doc = docs[i];
      accepted[i] =
          (liveDocs == null || liveDocs.get(doc))
              && (approximation.docID() < doc ? approximation.advance(doc) : approximation.docID())
                  == doc
              && (twoPhase == null || twoPhase.matches());
    }
  }

  private DocIdSetIterator matches() throws IOException {
    return ready == null
        ? scorer(Long.MAX_VALUE).iterator()
        : new BitSetIterator(ready.getBitSet(), ready.cost());
  }

  private Scorer scorer(long leadCost) throws IOException {
    ScorerSupplier supplier = unused == null ? weight.scorerSupplier(segment) : unused;
    unused = null;
    return supplier.get(leadCost);
  }
}
