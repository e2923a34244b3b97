package org.freshet.search;

import java.io.IOException;
import org.apache.lucene.index.LeafReader;
import org.apache.lucene.search.DocIdSetIterator;
import org.apache.lucene.search.TwoPhaseIterator;

/** The documents of a segment, deleted or not, within a radius: nominated first, then checked. */
final class RangeMatches extends TwoPhaseIterator {
  /** In Lucene's unit of simple operations. Dear enough that other clauses are asked first. */
  private static final float MATCH_COST = 500;

  private final Comparison comparison;
  private final Radius radius;

  /** Has the last word on each match, unless the approximation is its nominees. */
  private final Nomination nomination;

  private RangeMatches(
      DocIdSetIterator approximation, Comparison comparison, Radius radius, Nomination nomination) {
    super(approximation);
    this.comparison = comparison;
    this.radius = radius;
    this.nomination = nomination;
  }

  /**
   * The matches among the nominees, or null if there are none for certain.
   *
   * @param lead about how many documents will be asked about. Lucene's estimate changes with its
   *     caches, so this decides only in which order the work is done.
   */
  static RangeMatches of(
      Target target, Radius radius, LeafReader segment, Nomination nomination, long lead)
      throws IOException {
    DocIdSetIterator nominees = nomination.nominees(lead);
    Comparison comparison =
        nominees != null && nominees.cost() == 0 ? null : target.compare(segment);
    if (comparison == null) {
      return null;
    }
    return nominees == null
        ? new RangeMatches(comparison.iterator(), comparison, radius, nomination)
        : new RangeMatches(nominees, comparison, radius, Nomination.ALL);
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
        && nomination.includes(comparison);
  }

  @Override
  public float matchCost() {
    return MATCH_COST;
  }
}
