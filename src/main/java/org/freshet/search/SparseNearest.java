package org.freshet.search;

import static org.apache.lucene.search.DocIdSetIterator.NO_MORE_DOCS;

import java.io.IOException;
import java.util.Set;
import java.util.function.BooleanSupplier;
import org.apache.lucene.search.AcceptDocs;
import org.apache.lucene.search.DocIdSetIterator;
import org.apache.lucene.util.BitSet;
import org.apache.lucene.util.Bits;
import org.apache.lucene.util.SparseFixedBitSet;
import org.freshet.stage.Plan;
import org.freshet.stage.plan.TopK;
import org.freshet.stage.plan.Work;

/**
 * One exact search of a segment for the nearest sparse vectors. It takes the terms in the order of
 * prefix filtering, until a document with only those that are left could not beat the hits.
 */
final class SparseNearest {
  private static final int DOCS_BETWEEN_CHECKS = 256;

  private final SparseTarget target;
  private final int place;
  private final Segment segment;
  private final TopK hits;
  private final BooleanSupplier stop;
  private final BitSet seen;
  private long scored;

  SparseNearest(SparseTarget target, int place, Segment segment, TopK hits, BooleanSupplier stop) {
    this.place = place;
    this.target = target;
    this.segment = segment;
    this.hits = hits;
    this.stop = stop;
    this.seen = new SparseFixedBitSet(segment.reader().maxDoc());
  }

  Work search(Set<Plan> plans) throws IOException {
    AcceptDocs docs = stop.getAsBoolean() ? null : segment.docs().get();
    if (docs == null || docs.cost() == 0) {
      return Work.NONE;
    }
    SparsePostings postings = target.postings(segment.reader());
    int term = 0;
    for (; term < postings.size() && competes(postings.bound(term)); term++) {
      if (!plans.contains(Plan.INDEX)
          || (plans.contains(Plan.SCAN) && docs.cost() < postings.docFreq(term))) {
        break;
      }
      offer(postings.docs(term), docs.bits(), postings.bound(term));
    }
    Plan plan = Plan.INDEX;
    if (competes(postings.bound(term))) {
      // A small subset; or too few share a term, and the others fill k with a score of 0.
      plan = scored == 0 ? Plan.SCAN : Plan.INDEX_THEN_SCAN;
      offer(docs.iterator(), null, postings.bound(term));
    }
    return new Work(plan, docs.cost(), scored, 0);
  }

  private void offer(DocIdSetIterator docs, Bits accept, double bound) throws IOException {
    SparseTarget.StoredComparison comparison = target.compare(segment.reader());
    DocIdSetIterator vectors = comparison.iterator();
    for (int doc = docs.nextDoc(); doc != NO_MORE_DOCS && competes(bound); doc = docs.nextDoc()) {
      if ((accept == null || accept.get(doc))
          && !seen.getAndSet(doc)
          && (vectors.docID() < doc ? vectors.advance(doc) : vectors.docID()) == doc) {
        if (scored++ % DOCS_BETWEEN_CHECKS == 0 && stop.getAsBoolean()) {
          return;
        }
        float score = comparison.scoreUnlessBelow(hits.minScore());
        score = competes(score) ? segment.factors().apply(doc, score) : score;
        if (competes(score)) {
          hits.add(segment.found(place, doc, score));
        }
      }
    }
  }

  /** Ties at 0 are not worth having: they are all the documents that share no term. */
  private boolean competes(double score) {
    return score > 0 ? hits.competes(score) : !hits.isFull();
  }
}
