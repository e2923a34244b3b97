package org.freshet.search;

import java.io.IOException;
import java.util.Comparator;
import java.util.List;
import org.apache.lucene.index.LeafReaderContext;
import org.apache.lucene.search.AcceptDocs;
import org.apache.lucene.search.ConjunctionUtils;
import org.apache.lucene.search.DocIdSetIterator;
import org.apache.lucene.search.VectorScorer;
import org.apache.lucene.util.BitSet;
import org.apache.lucene.util.IOFunction;

/**
 * Gives each parent that was found its best child. An approximate search that reaches a parent may
 * still miss one of many near copies among its children.
 */
final class BestChildren {
  private BestChildren() {}

  /** Replaces each of {@code hits} by its best sibling that {@code accepted} lets through. */
  static void apply(
      List<Hit> hits, SubsetKnnQuery query, IOFunction<LeafReaderContext, AcceptDocs> accepted)
      throws IOException {
    hits.sort(Comparator.comparingInt(Hit::globalDoc));
    for (int i = 0; i < hits.size(); ) {
      LeafReaderContext segment = hits.get(i).segment();
      BitSet parents = query.parents.getBitSet(segment);
      VectorScorer scorer = query.target.compare(segment.reader());
      DocIdSetIterator children =
          ConjunctionUtils.intersectIterators(
              List.of(scorer.iterator(), accepted.apply(segment).iterator()));
      for (; i < hits.size() && hits.get(i).segment() == segment; i++) {
        int parent = hits.get(i).root();
        int first = parent == 0 ? 0 : parents.prevSetBit(parent - 1) + 1;
        Hit best = null;
        int child = children.docID() < first ? children.advance(first) : children.docID();
        for (; child < parent; child = children.nextDoc()) {
          float score = scorer.score();
          best =
              best == null || score > best.score() ? new Hit(segment, child, parent, score) : best;
        }
        hits.set(i, best == null ? hits.get(i) : best);
      }
    }
  }
}
