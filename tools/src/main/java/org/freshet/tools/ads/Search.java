package org.freshet.tools.ads;

import static org.freshet.tools.ads.AdIndex.PHOTO_VECTOR;
import static org.freshet.tools.ads.AdIndex.TEXT_VECTOR;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.awt.image.BufferedImage;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.freshet.tools.rest.Index;
import org.freshet.tools.search.Filter;

/** Finds ads by words, by a photo, by both, or by another ad. */
final class Search {
  private static final int MAX_QUERY_CHARS = 1000;

  /**
   * Each clue puts forward as many ads as can be shown, so that their order holds for all pages.
   */
  private static final int CANDIDATES = Form.MAX_SIZE;

  private final Index index;
  private final Board board;
  private final Encoders encoders;
  private final Strength strength;

  /**
   * What the page shows of a search.
   *
   * @param ads best first. One that is a match by no clue is marked as {@code weak}
   * @param total how many ads there are to show
   * @param like the ad that the others are like, or null
   * @param fields the vector fields that were searched; none for a list of the newest ads
   */
  record Result(
      Collection<ObjectNode> ads,
      long total,
      ObjectNode like,
      Collection<String> fields,
      List<StagePlan> plans) {}

  Search(Index index, Board board, Encoders encoders, Strength strength) {
    this.index = index;
    this.board = board;
    this.encoders = encoders;
    this.strength = strength;
  }

  Result run(Form form) throws IOException {
    String id = form.id("like");
    ObjectNode like = id == null ? null : board.byId(id);
    Map<String, Map<String, Object>> clues = like == null ? clues(form) : cluesOf(like);
    List<Object> others = id == null ? List.of() : List.of(Filter.not(ids(List.of(id))));
    long total = board.count(both(form.filtersAndWindow(), others), clues.keySet());
    if (clues.isEmpty()) {
      return new Result(newest(form), total, null, List.of(), List.of());
    }
    List<Object> filters = both(form.filters(), others);
    Map<String, Map<String, Double>> scores = new LinkedHashMap<>();
    List<StagePlan> plans = new ArrayList<>();
    for (String field : clues.keySet()) {
      JsonNode reply =
          nearest(field, clues.get(field), CANDIDATES, filters, form.window(), form.decay());
      scores.put(field, scores(reply));
      plans.addAll(StagePlan.allIn(field, reply.path("profile")));
    }
    List<String> candidates =
        scores.values().stream().flatMap(some -> some.keySet().stream()).distinct().toList();
    if (clues.size() > 1) {
      scores = scoresOf(candidates, clues, form.decay());
    }
    String text = like == null ? form.text("text", MAX_QUERY_CHARS) : null;
    List<String> order = Ranking.byScores(scores.values());
    if (text != null && clues.size() == 1) {
      order = Ranking.fused(order, byTitle(text, form));
    }
    // Whether an ad is a match does not go by its age.
    Set<String> near =
        matches(form.decay().isEmpty() ? scores : scoresOf(candidates, clues, Map.of()));
    Subject subject = text == null ? null : strength.subjectOf(text, encoders);
    Predicate<ObjectNode> isMatch =
        ad -> near.contains(ad.get("id").asText()) || (subject != null && subject.isNamedBy(ad));
    return new Result(page(form, order, isMatch), total, like, clues.keySet(), plans);
  }

  /** The ads that are shown already, and then the latest of the others. */
  private List<ObjectNode> newest(Form form) throws IOException {
    List<ObjectNode> ads = inOrder(form.shown());
    List<Object> filters = both(form.filtersAndWindow(), List.of(Filter.not(ids(form.shown()))));
    ads.addAll(board.newest(filters, Math.max(0, form.size() - ads.size())).values());
    return ads;
  }

  /**
   * The ads that are shown already, and then the first of the others, with matches before weak
   * ones.
   */
  private List<ObjectNode> page(Form form, List<String> order, Predicate<ObjectNode> isMatch)
      throws IOException {
    List<ObjectNode> ads = inOrder(form.shown());
    ads.forEach(ad -> ad.put("weak", !isMatch.test(ad)));
    Set<String> shown = Set.copyOf(form.shown());
    List<ObjectNode> weak = new ArrayList<>();
    for (ObjectNode ad : inOrder(order.stream().filter(id -> !shown.contains(id)).toList())) {
      if (ads.size() < form.size()) {
        boolean match = isMatch.test(ad);
        (match ? ads : weak).add(ad.put("weak", !match));
      }
    }
    return Stream.concat(ads.stream(), weak.stream()).limit(form.size()).toList();
  }

  /** Those of these ads that still exist. */
  private List<ObjectNode> inOrder(List<String> ids) throws IOException {
    Map<String, ObjectNode> ads = ids.isEmpty() ? Map.of() : board.byIds(ids);
    return ids.stream()
        .map(ads::get)
        .filter(Objects::nonNull)
        .collect(Collectors.toCollection(ArrayList::new));
  }

  /** The ads whose title has all the words. A long description dilutes those in the vector. */
  private Map<String, Double> byTitle(String text, Form form) throws IOException {
    Object words = Map.of("match", Map.of("title", Map.of("query", text, "operator", "and")));
    List<Object> filters =
        both(form.filtersAndWindow(), List.of(Map.of("exists", Map.of("field", TEXT_VECTOR))));
    Object query = Map.of("bool", Map.of("must", words, "filter", filters));
    if (!form.decay().isEmpty()) {
      query =
          Map.of(
              "function_score", Map.of("query", query, "exp", Map.of("@timestamp", form.decay())));
    }
    return scores(index.search(Map.of("size", CANDIDATES, "_source", false, "query", query)));
  }

  /** The scores of some ads, by field. */
  private Map<String, Map<String, Double>> scoresOf(
      List<String> ads, Map<String, Map<String, Object>> clues, Map<String, Object> decay)
      throws IOException {
    Map<String, Map<String, Double>> scores = new LinkedHashMap<>();
    for (String field : ads.isEmpty() ? Set.<String>of() : clues.keySet()) {
      scores.put(
          field,
          scores(nearest(field, clues.get(field), ads.size(), List.of(ids(ads)), Map.of(), decay)));
    }
    return scores;
  }

  private Set<String> matches(Map<String, Map<String, Double>> scores) {
    Set<String> matches = new HashSet<>();
    scores.forEach(
        (field, byId) ->
            byId.keySet().stream()
                .filter(id -> strength.isMatch(field, byId.get(id)))
                .forEach(matches::add));
    return matches;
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

  private static Map<String, Map<String, Object>> cluesOf(ObjectNode ad) {
    if (ad.path("vectors").isEmpty()) {
      throw Refusal.bad("That ad has no photo, and no words that the text encoder knows.");
    }
    Map<String, Map<String, Object>> clues = new LinkedHashMap<>();
    ad.path("vectors")
        .forEach(field -> clues.put(field.asText(), Map.of("like", Map.of("id", ad.get("id")))));
    return clues;
  }

  private JsonNode nearest(
      String field,
      Map<String, Object> clue,
      int k,
      List<Object> filters,
      Map<String, Object> window,
      Map<String, Object> decay)
      throws IOException {
    Map<String, Object> query = new HashMap<>(clue);
    query.putAll(Map.of("field", field, "k", k, "filter", filters));
    if (!window.isEmpty()) {
      query.put("time_range", window);
    }
    if (!decay.isEmpty()) {
      query.put("decay", decay);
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

  private static List<Object> both(List<Object> filters, List<Object> more) {
    return Stream.concat(filters.stream(), more.stream()).toList();
  }

  private static Object ids(List<String> ids) {
    return Map.of("ids", Map.of("values", ids));
  }
}
