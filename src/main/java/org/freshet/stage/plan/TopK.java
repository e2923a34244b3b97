package org.freshet.stage.plan;

import java.io.IOException;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.apache.lucene.util.LongHeap;
import org.apache.lucene.util.NumericUtils;
import org.freshet.Internal;

/**
 * The best k results so far, one for each parent if the vectors are nested. It holds about twice k
 * hits however many are added or tie. For one thread.
 */
@Internal
public final class TopK {
  /** Room beyond twice k, so that a small k is not ranked again at every few hits. */
  private static final int SLACK = 64;

  private final SearchSpec spec;
  private final Ranking.Floats floats;
  private final List<Found> hits = new ArrayList<>();

  /** The least that each result can score. A parent counts with its first child, which is safe. */
  private final LongHeap leastScores;

  private final Set<Long> parents = new HashSet<>();
  private float minScore;

  /** For hits whose scores are exact. */
  public TopK(SearchSpec spec) {
    this(spec, Found::score);
  }

  TopK(SearchSpec spec, Ranking.Floats floats) {
    this.spec = spec;
    this.floats = floats;
    this.minScore = spec.floor();
    this.leastScores = new LongHeap(Math.min(spec.k(), SLACK));
  }

  /** An empty one for another thread, which takes only what could enter this one. */
  TopK fork() {
    TopK fork = new TopK(spec, floats);
    fork.minScore = minScore;
    return fork;
  }

  /** A score that k results have reached, or minus infinity. It never falls. */
  public float minScore() {
    return minScore;
  }

  public boolean isFull() {
    return minScore > Float.NEGATIVE_INFINITY;
  }

  /** Whether a vector with this score could be among the results. */
  public boolean competes(double score) {
    return score > minScore || (score == minScore && !spec.ties().equals(Ties.ANY));
  }

  /** Takes a vector that it does not hold already. */
  public void add(Found hit) throws IOException {
    hits.add(hit);
    count(hit);
    if (hits.size() > 2L * spec.k() + SLACK) {
      hits();
    }
  }

  private void count(Found hit) {
    if (hit.doc() == hit.root() || parents.add(hit.key())) {
      long score = NumericUtils.floatToSortableInt(hit.least());
      if (leastScores.size() < spec.k()) {
        leastScores.push(score);
      } else if (score > leastScores.top()) {
        leastScores.updateTop(score);
      }
      if (leastScores.size() == spec.k()) {
        minScore = Math.max(minScore, NumericUtils.sortableIntToFloat((int) leastScores.top()));
      }
    }
  }

  /** At most k, in the order of their floats. The list is good until the next is added. */
  public List<Found> hits() throws IOException {
    hits.removeIf(hit -> hit.most() < minScore);
    Ranking.sort(hits, spec.minScore(), floats);
    parents.clear();
    hits.removeIf(hit -> hit.doc() != hit.root() && !parents.add(hit.key()));
    if (hits.size() > spec.k()) {
      float last = hits.get(spec.k() - 1).score();
      hits.removeIf(hit -> hit.score() < last);
      int better = (int) hits.stream().filter(hit -> hit.score() > last).count();
      if (hits.size() > spec.k()) {
        spec.ties().order(hits.subList(better, hits.size()));
        hits.subList(spec.k(), hits.size()).clear();
      }
    }
    parents.clear();
    leastScores.clear();
    hits.forEach(this::count);
    return hits;
  }
}
