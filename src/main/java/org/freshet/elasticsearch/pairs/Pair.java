package org.freshet.elasticsearch.pairs;

import java.util.Comparator;

/** Two documents of a join. */
record Pair(Position left, Position right, float score) {
  /** The order of a join's pairs. Under a k, a document's partners come best first. */
  static Comparator<Pair> order(Criterion criterion) {
    Comparator<Pair> byLeft = Comparator.comparing(Pair::left);
    return (criterion.k() > 0 ? byLeft.thenComparingDouble(pair -> -pair.score) : byLeft)
        .thenComparing(Pair::right);
  }
}
