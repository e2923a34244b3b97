package org.freshet.tools.ads;

import static org.freshet.tools.ads.AdIndex.PHOTO_VECTOR;
import static org.freshet.tools.ads.AdIndex.TEXT_VECTOR;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.awt.image.BufferedImage;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.DoubleSummaryStatistics;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.freshet.tools.rest.Index;

/** Finds ads by words, by a photo, by both, or by another ad. */
final class Search {
  private static final int MAX_QUERY_CHARS = 1000;
  private static final int MAX_ID_CHARS = 512;

  /** How many ads each of two clues puts forward. */
  private static final int CANDIDATES = 100;

  private final Index index;
  private final Board board;
  private final Encoders encoders;

  /**
   * What the page shows of a search.
   *
   * @param fields the vector fields that were searched; none for a list of the newest ads
   */
  record Result(Collection<ObjectNode> ads, Collection<String> fields, List<StagePlan> plans) {}

  Search(Index index, Board board, Encoders encoders) {
    this.index = index;
    this.board = board;
    this.encoders = encoders;
  }

  Result run(Form form) throws IOException {
    String like = form.text("like", MAX_ID_CHARS);
    Map<String, Map<String, Object>> clues = like == null ? clues(form) : cluesOf(like);
    if (clues.isEmpty()) {
      return new Result(board.newest(form), List.of(), List.of());
    }
    List<Object> filters = form.filters();
    if (like != null) {
      filters.add(Map.of("bool", Map.of("must_not", ids(List.of(like)))));
    }
    Map<String, Double> scores = new LinkedHashMap<>();
    List<StagePlan> plans = new ArrayList<>();
    for (String field : clues.keySet()) {
      int k = clues.size() == 1 ? Board.PAGE : CANDIDATES;
      JsonNode reply = nearest(field, clues.get(field), k, filters, form.window());
      scores.putAll(scores(reply));
      plans.addAll(StagePlan.allIn(field, reply.path("profile")));
    }
    if (clues.size() > 1 && !scores.isEmpty()) {
      scores = combined(clues, List.copyOf(scores.keySet()));
    }
    List<String> best =
        scores.entrySet().stream()
            .sorted(Map.Entry.<String, Double>comparingByValue().reversed())
            .limit(Board.PAGE)
            .map(Map.Entry::getKey)
            .toList();
    Map<String, ObjectNode> ads = board.byIds(best);
    return new Result(
        best.stream().map(ads::get).filter(Objects::nonNull).toList(), clues.keySet(), plans);
  }

  /** For each field, the members of a {@code subset_knn} query that say what to look for. */
  private Map<String, Map<String, Object>> clues(Form form) {
    Map<String, Map<String, Object>> clues = new LinkedHashMap<>();
    String text = form.text("text", MAX_QUERY_CHARS);
    if (text != null) {
      Object vector = encoders.of(text);
      if (vector == null) {
        throw Refusal.bad("The text encoder knows none of those words.");
      }
      clues.put(TEXT_VECTOR, Map.of("query_vector", vector));
    }
    BufferedImage photo = form.photo();
    if (photo != null) {
      clues.put(PHOTO_VECTOR, Map.of("query_vector", encoders.of(photo)));
    }
    return clues;
  }

  private Map<String, Map<String, Object>> cluesOf(String id) throws IOException {
    ObjectNode ad = board.byIds(List.of(id)).get(id);
    if (ad == null) {
      throw Refusal.gone();
    }
    if (ad.path("vectors").isEmpty()) {
      throw Refusal.bad("That ad has no photo, and no words that the text encoder knows.");
    }
    Map<String, Map<String, Object>> clues = new LinkedHashMap<>();
    ad.path("vectors")
        .forEach(field -> clues.put(field.asText(), Map.of("like", Map.of("id", id))));
    return clues;
  }

  /**
   * Scores every candidate by every clue. Scores of different encoders do not compare, so each
   * clue's are spread from 0 to 1 before they are added.
   */
  private Map<String, Double> combined(
      Map<String, Map<String, Object>> clues, List<String> candidates) throws IOException {
    Map<String, Double> sums = new LinkedHashMap<>();
    for (String field : clues.keySet()) {
      Map<String, Double> scores =
          scores(
              nearest(
                  field, clues.get(field), candidates.size(), List.of(ids(candidates)), Map.of()));
      DoubleSummaryStatistics range =
          scores.values().stream().mapToDouble(Double::doubleValue).summaryStatistics();
      double spread = range.getMax() - range.getMin();
      scores.forEach(
          (id, score) ->
              sums.merge(id, spread == 0 ? 1 : (score - range.getMin()) / spread, Double::sum));
    }
    return sums;
  }

  private JsonNode nearest(
      String field,
      Map<String, Object> clue,
      int k,
      List<Object> filters,
      Map<String, Object> window)
      throws IOException {
    Map<String, Object> query = new HashMap<>(clue);
    query.putAll(Map.of("field", field, "k", k, "filter", filters));
    if (!window.isEmpty()) {
      query.put("time_range", window);
    }
    return index.search(
        Map.of("size", k, "_source", false, "profile", true, "query", Map.of("subset_knn", query)));
  }

  private static Map<String, Double> scores(JsonNode reply) {
    Map<String, Double> scores = new LinkedHashMap<>();
    reply
        .at("/hits/hits")
        .forEach(hit -> scores.put(hit.path("_id").asText(), hit.path("_score").asDouble()));
    return scores;
  }

  private static Object ids(List<String> ids) {
    return Map.of("ids", Map.of("values", ids));
  }
}
