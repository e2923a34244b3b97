package org.freshet.tools.ads;

import java.util.Collection;
import java.util.Comparator;
import java.util.DoubleSummaryStatistics;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** Puts ads in one order by several kinds of evidence. */
final class Ranking {
  /** So low that the first of either order comes within a page. */
  private static final int RANK_OFFSET = 10;

  private Ranking() {}

  /**
   * Best first by the sum of their scores. Those of different encoders are spread from 0 to 1
   * first.
   */
  static List<String> byScores(Collection<Map<String, Double>> byClue) {
    Map<String, Double> sums = new LinkedHashMap<>();
    for (Map<String, Double> scores : byClue) {
      DoubleSummaryStatistics range =
          scores.values().stream().mapToDouble(Double::doubleValue).summaryStatistics();
      double spread = range.getMax() - range.getMin();
      scores.forEach(
          (id, score) ->
              sums.merge(id, spread == 0 ? 1 : (score - range.getMin()) / spread, Double::sum));
    }
    return bestFirst(sums);
  }

  /** Reciprocal rank fusion of an order with some scores. Equal scores go by that order. */
  static List<String> fused(List<String> order, Map<String, Double> scores) {
    Map<String, Double> ordered = new LinkedHashMap<>();
    order.stream().filter(scores::containsKey).forEach(id -> ordered.put(id, scores.get(id)));
    ordered.putAll(scores);
    Map<String, Double> sums = new LinkedHashMap<>();
    for (List<String> ids : List.of(order, bestFirst(ordered))) {
      for (int rank = 0; rank < ids.size(); rank++) {
        sums.merge(ids.get(rank), 1.0 / (RANK_OFFSET + rank), Double::sum);
      }
    }
    return bestFirst(sums);
  }

  private static List<String> bestFirst(Map<String, Double> scores) {
    return scores.keySet().stream()
        .sorted(Comparator.<String, Double>comparing(scores::get).reversed())
        .toList();
  }
}
