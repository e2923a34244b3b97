package org.freshet.tools.ads;

import static org.freshet.tools.ads.AdIndex.PHOTO_VECTOR;
import static org.freshet.tools.ads.AdIndex.TEXT_VECTOR;
import static org.freshet.tools.ads.AdIndex.THUMBNAIL;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.awt.image.BufferedImage;
import java.io.IOException;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.Base64;
import java.util.Collection;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.freshet.tools.image.Images;
import org.freshet.tools.rest.Index;
import org.freshet.tools.rest.JsonClient;

/** Posts, withdraws, lists and reads ads. */
final class Board {
  private static final int MAX_TITLE_CHARS = 200;
  private static final int MAX_DESCRIPTION_CHARS = 4000;
  private static final Object CATEGORIES =
      Map.of("terms", Map.of("field", "category", "size", 500));
  private static final List<String> SHOWN =
      List.of(
          "title",
          "description",
          "category",
          "price",
          AdIndex.PRICE_TEXT,
          AdIndex.DETAILS,
          "@timestamp",
          "generated");

  private final Index index;
  private final Encoders encoders;
  private final boolean sample;

  Board(AdIndex ads, Encoders encoders) throws IOException {
    this.encoders = encoders;
    index = ads.index();
    sample = ads.isSample();
  }

  /** What the page needs before its first search. */
  Map<String, Object> overview() throws IOException {
    JsonNode reply =
        index.search(
            Map.of(
                "size",
                0,
                "track_total_hits",
                true,
                "aggs",
                Map.of(
                    "categories", CATEGORIES, "photos", Map.of("filter", exists(PHOTO_VECTOR)))));
    return Map.of(
        "total",
        reply.at("/hits/total/value"),
        "photos",
        reply.at("/aggregations/photos/doc_count"),
        "categories",
        reply.at("/aggregations/categories").findValuesAsText("key").stream().sorted().toList(),
        "credit",
        sample ? Sample.CREDIT : "",
        "maxPhotoBytes",
        Form.MAX_PHOTO_BYTES,
        "page",
        Form.PAGE,
        "maxSize",
        Form.MAX_SIZE);
  }

  /** The latest ads that pass some filters, by id. */
  Map<String, ObjectNode> newest(List<Object> filters, int size) throws IOException {
    return find(filters, size);
  }

  /** How many ads pass some filters and have a vector in any of these fields, if there are any. */
  long count(List<Object> filters, Collection<String> fields) throws IOException {
    List<Object> all = new ArrayList<>(filters);
    all.add(Map.of("bool", Map.of("should", fields.stream().map(Board::exists).toList())));
    Object query = Map.of("bool", Map.of("filter", all));
    return index.call("count", "POST", "/_count", Map.of("query", query)).path("count").asLong();
  }

  /**
   * Those of these ads that exist, by id. Each lists under {@code vectors} the ones that it has.
   */
  Map<String, ObjectNode> byIds(Collection<String> ids) throws IOException {
    return find(List.of(Map.of("ids", Map.of("values", ids))), ids.size());
  }

  ObjectNode byId(String id) throws IOException {
    ObjectNode ad = byIds(List.of(id)).get(id);
    if (ad == null) {
      throw Refusal.gone();
    }
    return ad;
  }

  /** Adds an ad, which can be found as soon as this returns. */
  ObjectNode post(Form form) throws IOException {
    String title = form.text("title", MAX_TITLE_CHARS);
    if (title == null) {
      throw Refusal.bad("An ad needs a title.");
    }
    String description = form.text("description", MAX_DESCRIPTION_CHARS);
    Map<String, Object> ad = new HashMap<>();
    ad.put("title", title);
    ad.put("description", description);
    ad.put("category", form.category() == null ? null : spelling(form.category()));
    ad.putAll(form.price());
    ad.put("@timestamp", Instant.now().truncatedTo(ChronoUnit.MILLIS).toString());
    ad.put(TEXT_VECTOR, encoders.of(description == null ? title : title + "\n" + description));
    BufferedImage photo = form.photo();
    if (photo != null) {
      ad.put(PHOTO_VECTOR, encoders.of(photo));
      ad.put(THUMBNAIL, Images.thumbnail(photo));
    }
    ad.values().removeIf(Objects::isNull);
    String id = index.call("post to", "POST", "/_doc?refresh=true", ad).path("_id").asText();
    return byId(id);
  }

  /** A category as other ads spell it, the most of them if they differ. */
  private String spelling(String category) throws IOException {
    Categories known = new Categories();
    index
        .search(Map.of("size", 0, "aggs", Map.of("categories", CATEGORIES)))
        .findValuesAsText("key")
        .forEach(known::spelling);
    return known.spelling(category);
  }

  /** Removes an ad. Its id goes in a body, since one from the user's table may not fit a path. */
  void withdraw(String id) throws IOException {
    ObjectNode action = JsonNodeFactory.instance.objectNode();
    action.putObject("delete").put("_id", id);
    String attempt = "withdraw from";
    JsonNode result =
        index.call(attempt, "POST", "/_bulk?refresh=true", action + "\n").at("/items/0/delete");
    if (result.path("status").asInt() == 404) {
      throw Refusal.gone();
    }
    new JsonClient.Reply(result.path("status").asInt(), result)
        .orThrow(attempt + " [" + index.name() + "]");
  }

  /** An ad's photo as a PNG or JPEG file. */
  byte[] photo(String id) throws IOException {
    JsonNode photo =
        index
            .call("read", "POST", "/_mget?_source=" + THUMBNAIL, Map.of("ids", List.of(id)))
            .at("/docs/0/_source/" + THUMBNAIL);
    if (!photo.isTextual()) {
      throw Refusal.gone();
    }
    return Base64.getDecoder().decode(photo.asText());
  }

  /** Each segment, with the ads that it holds and the time that it covers. */
  Collection<ObjectNode> stages() throws IOException {
    Map<String, ObjectNode> stages = new LinkedHashMap<>();
    for (JsonNode stage :
        index.call("list the stages of", "GET", "/_freshet/stages", null).path("stages")) {
      // The route has an entry for each field, and not every ad has both.
      stages.merge(
          stage.path("shard") + "/" + stage.path("segment").asText(),
          ((ObjectNode) stage).retain("shard", "segment", "vectors", "deleted", "time_range"),
          (one, other) ->
              one.path("vectors").asLong() >= other.path("vectors").asLong() ? one : other);
    }
    return stages.values();
  }

  private Map<String, ObjectNode> find(List<Object> filters, int size) throws IOException {
    List<Object> probes = new ArrayList<>();
    for (String field : List.of(TEXT_VECTOR, PHOTO_VECTOR)) {
      probes.add(Map.of("exists", Map.of("field", field, "_name", field)));
    }
    Object query =
        Map.of(
            "bool",
            Map.of("must", Map.of("match_all", Map.of()), "filter", filters, "should", probes));
    Object request =
        Map.of(
            "size", size, "_source", SHOWN, "sort", Map.of("@timestamp", "desc"), "query", query);
    Map<String, ObjectNode> ads = new LinkedHashMap<>();
    for (JsonNode hit : index.search(request).at("/hits/hits")) {
      ObjectNode ad = hit.withObjectProperty("_source").put("id", hit.path("_id").asText());
      ad.set("vectors", hit.withArrayProperty("matched_queries"));
      ads.put(ad.get("id").asText(), ad);
    }
    return ads;
  }

  private static Object exists(String field) {
    return Map.of("exists", Map.of("field", field));
  }
}
