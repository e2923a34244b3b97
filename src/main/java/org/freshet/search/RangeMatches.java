package org.freshet.search;

import java.io.IOException;
import org.apache.lucene.index.LeafReader;
import org.apache.lucene.search.DocIdSetIterator;
import org.apache.lucene.search.TwoPhaseIterator;

/**
 * The documents of a segment, deleted or not, within a radius: found as candidates first, then
 * checked.
 */
final class RangeMatches extends TwoPhaseIterator {
  /** In Lucene's unit of simple operations. Dear enough that other clauses are asked first. */
  private static final float MATCH_COST = 500;

  private final Comparison comparison;
  private final Radius radius;

  /** Has the last word on each match, unless the approximation is its docs. */
  private final CandidateDocs candidates;

  private RangeMatches(
      DocIdSetIterator approximation,
      Comparison comparison,
      Radius radius,
      CandidateDocs candidates) {
    super(approximation);
    this.comparison = comparison;
    this.radius = radius;
    this.candidates = candidates;
  }

  /**
   * The matches among the docs, or null if there are none for certain.
   *
   * @param lead about how many documents will be asked about. Lucene's estimate changes with its
   *     caches, so this decides only in which order the work is done.
   */
  static RangeMatches of(
      Target target, Radius radius, LeafReader segment, CandidateDocs candidates, long lead)
      throws IOException {
    DocIdSetIterator docs = candidates.iterator(lead);
    Comparison comparison = docs != null && docs.cost() == 0 ? null : target.compare(segment);
    if (comparison == null) {
      return null;
    }
    return docs == null
        ? new RangeMatches(comparison.iterator(), comparison, radius, candidates)
        : new RangeMatches(docs, comparison, radius, CandidateDocs.ALL);
  }

  /** It stands at the document that last matched. */
  Comparison comparison() {
    return comparison;
  }

  @Override
  public boolean matches() throws IOException {
    DocIdSetIterator vectors = comparison.iterator();
    if (vectors.docID() < approximation.docID()) {
      vectors.advance(approximation.docID());
    }
    return vectors.docID() == approximation.docID()
        && comparison.isWithin(radius)
        && candidates.includes(comparison);
  }

  @Override
  public float matchCost() {
    return MATCH_COST;
  }
}
