package org.freshet.elasticsearch.pairs.coordinator;

import java.util.Comparator;
import org.freshet.elasticsearch.common.job.Position;
import org.freshet.elasticsearch.pairs.model.Criterion;

/** Two documents of a join. */
record Pair(Position left, Position right, float score) {
  /** Comes before every pair of every join. */
  static final Pair START = new Pair(Position.START, Position.START, Float.POSITIVE_INFINITY);

  boolean hasDocumentsOf(Pair other) {
    return left.equals(other.left) && right.equals(other.right);
  }

  /** The order of a join's pairs. Under a k, a document's partners come best first. */
  static Comparator<Pair> order(Criterion criterion) {
    Comparator<Pair> byLeft = Comparator.comparing(Pair::left);
    return switch (criterion) {
      case Criterion.Within _ -> byLeft.thenComparing(Pair::right);
      case Criterion.Nearest _ ->
          byLeft.thenComparingDouble(pair -> -pair.score).thenComparing(Pair::right);
    };
  }
}
