package org.freshet.search;

import static org.apache.lucene.search.DocIdSetIterator.NO_MORE_DOCS;

import java.io.IOException;
import org.apache.lucene.index.LeafReader;
import org.apache.lucene.search.AcceptDocs;
import org.apache.lucene.search.DocIdSetIterator;
import org.apache.lucene.search.KnnCollector;
import org.apache.lucene.util.BitSet;
import org.apache.lucene.util.Bits;
import org.apache.lucene.util.SparseFixedBitSet;
import org.freshet.codec.StageRequest;
import org.freshet.codec.Strategy;
import org.freshet.stage.Plan;

/**
 * One exact search of a segment for the nearest sparse vectors. It takes the terms in the order of
 * prefix filtering, until a document with only those that are left could not beat the hits.
 */
final class SparseNearest {
  private static final int DOCS_BETWEEN_CHECKS = 256;

  private final SparseTarget target;
  private final LeafReader segment;
  private final KnnCollector hits;
  private final StageRequest request;
  private final BitSet seen;
  private long scored;

  SparseNearest(SparseTarget target, LeafReader segment, KnnCollector hits, StageRequest request) {
    this.target = target;
    this.segment = segment;
    this.hits = hits;
    this.request = request;
    this.seen = new SparseFixedBitSet(segment.maxDoc());
  }

  Target.Outcome search(AcceptDocs docs) throws IOException {
    SparsePostings postings = target.postings(segment);
    int term = 0;
    for (; term < postings.size() && mayCompete(postings.bound(term)); term++) {
      if (request.strategy() == Strategy.SCAN
          || (request.strategy() == Strategy.AUTO && docs.cost() < postings.docFreq(term))) {
        break;
      }
      offer(postings.docs(term), docs.bits(), postings.bound(term));
    }
    Plan plan = Plan.INDEX;
    if (mayCompete(postings.bound(term))) {
      // A small subset; or too few share a term, and the others fill k with a score of 0.
      plan = scored == 0 ? Plan.SCAN : Plan.INDEX_THEN_SCAN;
      offer(docs.iterator(), null, postings.bound(term));
    }
    return new Target.Outcome(plan, docs.cost(), scored, 0);
  }

  /** Ties at 0 are not worth having: they are all the documents that share no term. */
  private boolean mayCompete(double score) {
    float least = hits.minCompetitiveSimilarity();
    return score > least || (score == least && score > 0 && request.allTies());
  }

  private void offer(DocIdSetIterator docs, Bits accept, double bound) throws IOException {
    SparseTarget.StoredComparison comparison = target.compare(segment);
    DocIdSetIterator vectors = comparison.iterator();
    for (int doc = docs.nextDoc(); doc != NO_MORE_DOCS && mayCompete(bound); doc = docs.nextDoc()) {
      if ((accept == null || accept.get(doc))
          && !seen.getAndSet(doc)
          && (vectors.docID() < doc ? vectors.advance(doc) : vectors.docID()) == doc) {
        if (scored++ % DOCS_BETWEEN_CHECKS == 0 && hits.earlyTerminated()) {
          return;
        }
        float score = comparison.scoreUnlessBelow(hits.minCompetitiveSimilarity());
        if (mayCompete(score)) {
          hits.collect(doc, score);
        }
      }
    }
  }
}
