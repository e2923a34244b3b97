package org.freshet.search;

import java.io.IOException;
import java.util.Comparator;
import java.util.List;
import java.util.stream.IntStream;
import org.apache.lucene.index.LeafReaderContext;
import org.apache.lucene.search.AcceptDocs;
import org.apache.lucene.search.DocIdSetIterator;
import org.apache.lucene.search.VectorScorer;
import org.apache.lucene.util.BitSet;
import org.apache.lucene.util.IOFunction;

/**
 * Gives each parent that was found its best child. An approximate search that reaches a parent may
 * still miss one of many near copies among its children. Siblings lie side by side on disk, so
 * their floats cost about one read, and the parent gets the very score that its inner hit has.
 */
final class BestChildren {
  private BestChildren() {}

  /** Replaces each of {@code hits} by its best sibling that {@code accepted} lets through. */
  static void apply(
      List<Hit> hits, SubsetKnnQuery query, IOFunction<LeafReaderContext, AcceptDocs> accepted)
      throws IOException {
    hits.sort(Comparator.comparingInt(Hit::globalDoc));
    for (int start = 0, end = 1; end <= hits.size(); end++) {
      LeafReaderContext segment = hits.get(start).segment();
      if (end == hits.size() || hits.get(end).segment().ord != segment.ord) {
        applyWithin(segment, hits.subList(start, end), query, accepted.apply(segment));
        start = end;
      }
    }
  }

  /**
   * Asks the filter only about the siblings, so that one that was deferred need not run in full.
   */
  private static void applyWithin(
      LeafReaderContext segment, List<Hit> hits, SubsetKnnQuery query, AcceptDocs accepted)
      throws IOException {
    BitSet parents = query.parents.getBitSet(segment);
    int[] children = hits.stream().flatMapToInt(hit -> childrenOf(hit.root(), parents)).toArray();
    boolean[] passed = SegmentFilter.accepts(accepted, children);
    VectorScorer scorer = query.target.compare(segment.reader());
    DocIdSetIterator vectors = scorer.iterator();
    Decay.OfDocs factors = query.decay == null ? _ -> 1 : query.decay.in(segment);
    float least = query.decay == null ? 0 : query.threshold;
    for (int i = 0, at = 0; i < hits.size(); i++) {
      int parent = hits.get(i).root();
      Hit best = null;
      for (; at < children.length && children[at] < parent; at++) {
        int child = children[at];
        if (passed[at]
            && (vectors.docID() < child ? vectors.advance(child) : vectors.docID()) == child
            && scorer.score() >= least) {
          float score = (float) (scorer.score() * factors.factor(child));
          best =
              best == null || score > best.score() ? new Hit(segment, child, parent, score) : best;
        }
      }
      hits.set(i, best == null ? hits.get(i) : best);
    }
  }

  private static IntStream childrenOf(int parent, BitSet parents) {
    return IntStream.range(parent == 0 ? 0 : parents.prevSetBit(parent - 1) + 1, parent);
  }
}
