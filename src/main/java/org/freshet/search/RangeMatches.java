package org.freshet.search;

import java.io.IOException;
import java.util.function.BooleanSupplier;
import org.apache.lucene.index.LeafReader;
import org.apache.lucene.search.DocIdSetIterator;
import org.apache.lucene.search.TwoPhaseIterator;

/** The documents of a segment, deleted or not, within a radius: nominated first, then checked. */
final class RangeMatches extends TwoPhaseIterator {
  /** In Lucene's unit of simple operations. Dear enough that other clauses are asked first. */
  private static final float MATCH_COST = 500;

  private final Comparison comparison;
  private final Radius radius;

  private RangeMatches(DocIdSetIterator nominees, Comparison comparison, Radius radius) {
    super(nominees);
    this.comparison = comparison;
    this.radius = radius;
  }

  /**
   * The matches, or null if there are none for certain.
   *
   * @param checks the most documents that will be asked about
   */
  static RangeMatches of(
      Target target,
      Radius radius,
      boolean exact,
      LeafReader segment,
      long checks,
      BooleanSupplier stop)
      throws IOException {
    if (!target.hasField(segment)) {
      return null;
    }
    DocIdSetIterator nominees =
        target.nominate(segment, radius, exact, Math.min(checks, segment.maxDoc()), stop);
    Comparison comparison =
        nominees != null && nominees.cost() == 0 ? null : target.compare(segment);
    return comparison == null
        ? null
        : new RangeMatches(nominees == null ? comparison.iterator() : nominees, comparison, radius);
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
    return vectors.docID() == approximation.docID() && comparison.isWithin(radius);
  }

  @Override
  public float matchCost() {
    return MATCH_COST;
  }
}
