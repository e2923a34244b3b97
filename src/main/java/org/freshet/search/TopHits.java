package org.freshet.search;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.apache.lucene.util.LongHeap;
import org.apache.lucene.util.NumericUtils;
import org.freshet.stage.SearchSpec;

/** Collects exact scores from one segment after another, and knows the score to beat. */
final class TopHits {
  private final int k;
  private final boolean allTies;

  /** The best hit of each root, which is little more than k for each segment that competes. */
  private final Map<Integer, Hit> byRoot = new HashMap<>();

  /** The first score of each root. That only makes the bound a little cautious. */
  private final LongHeap topScores;

  TopHits(SearchSpec spec) {
    this.k = spec.k();
    this.allTies = spec.allTies();
    this.topScores = new LongHeap(k);
  }

  boolean isFull() {
    return topScores.size() == k;
  }

  float minScore() {
    return isFull()
        ? NumericUtils.sortableIntToFloat((int) topScores.top())
        : Float.NEGATIVE_INFINITY;
  }

  /** Ties at 0 are not worth having: of sparse vectors, they are all that share no term. */
  boolean mayTake(double score) {
    float least = minScore();
    return score > least || (score == least && score > 0 && allTies);
  }

  void add(Hit hit) {
    int root = hit.segment().docBase + hit.root();
    Hit earlier = byRoot.get(root);
    if (earlier == null) {
      topScores.insertWithOverflow(NumericUtils.floatToSortableInt(hit.score()));
    }
    if (earlier == null || hit.score() > earlier.score()) {
      byRoot.put(root, hit);
    }
  }

  /** In no order. */
  List<Hit> hits() {
    return new ArrayList<>(byRoot.values());
  }
}
