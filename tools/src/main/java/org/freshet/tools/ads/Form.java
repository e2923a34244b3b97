package org.freshet.tools.ads;

import com.fasterxml.jackson.databind.JsonNode;
import java.awt.image.BufferedImage;
import java.time.Instant;
import java.time.format.DateTimeParseException;
import java.util.ArrayList;
import java.util.Base64;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.freshet.tools.image.Images;

/** The members of a request's body, checked. Each is null where it is absent or blank. */
record Form(JsonNode body) {
  static final int MAX_PHOTO_BYTES = 10_000_000;
  static final String PHOTO_TOO_LARGE =
      "A photo can be at most " + MAX_PHOTO_BYTES / 1_000_000 + " MB.";

  /** How many ads or groups come at first, and how many more each time. */
  static final int PAGE = 24;

  /** Few enough that this many groups' first ads fit one search. */
  static final int MAX_SIZE = 40 * PAGE;

  private static final int SECONDS_A_DAY = 86_400;
  private static final int MAX_ID_CHARS = 512;
  private static final int MAX_PRICE_CHARS = 40;
  private static final long MAX_PHOTO_PIXELS = 50_000_000;
  private static final int MAX_CATEGORY_CHARS = 200;

  String text(String name, int maxChars) {
    JsonNode value = body.path(name);
    if (body.hasNonNull(name) && (!value.isTextual() || value.asText().length() > maxChars)) {
      throw Refusal.bad("The " + name + " must be text of at most " + maxChars + " characters.");
    }
    return value.asText("").isBlank() ? null : value.asText();
  }

  Double number(String name) {
    double value = body.path(name).asDouble();
    if (body.hasNonNull(name)
        && !(body.get(name).isNumber() && value >= 0 && Double.isFinite(value))) {
      throw Refusal.bad("The " + name + " must be a number of 0 or more.");
    }
    return body.hasNonNull(name) ? value : null;
  }

  /** How many ads or groups to show. */
  int size() {
    Double size = number("size");
    if (size != null && (size < 1 || size > MAX_SIZE || size % 1 != 0)) {
      throw Refusal.bad("The size must be a whole number from 1 to " + MAX_SIZE + ".");
    }
    return size == null ? PAGE : size.intValue();
  }

  /** The ids of the ads that the page shows already, in their order. */
  List<String> shown() {
    JsonNode ids = body.path("shown");
    if (body.hasNonNull("shown")
        && !(ids.isArray()
            && ids.size() <= MAX_SIZE
            && ids.valueStream()
                .allMatch(
                    id ->
                        id.isTextual()
                            && !id.asText().isEmpty()
                            && id.asText().length() <= MAX_ID_CHARS))) {
      throw Refusal.bad("[shown] must list at most " + MAX_SIZE + " ids.");
    }
    return ids.valueStream().map(JsonNode::asText).distinct().toList();
  }

  String id(String name) {
    return text(name, MAX_ID_CHARS);
  }

  /** The fields of an ad for its price, which is a number or the seller's words. */
  Map<String, Object> price() {
    Map<String, Object> fields = new HashMap<>();
    if (!body.path("price").isTextual()) {
      fields.put("price", number("price"));
      return fields;
    }
    Price price = Price.of(Objects.requireNonNullElse(text("price", MAX_PRICE_CHARS), ""));
    if (price.value() != null && price.value() < 0) {
      throw Refusal.bad("The price must be 0 or more.");
    }
    fields.put("price", price.value());
    fields.put(AdIndex.PRICE_TEXT, price.text() == null ? price.amount() : price.text());
    return fields;
  }

  String category() {
    return text("category", MAX_CATEGORY_CHARS);
  }

  /** The photo, which is sent in base64. */
  BufferedImage photo() {
    String base64 = text("photo", Integer.MAX_VALUE);
    if (base64 == null) {
      return null;
    }
    try {
      byte[] bytes = Base64.getDecoder().decode(base64);
      if (bytes.length > MAX_PHOTO_BYTES) {
        throw new Refusal(413, PHOTO_TOO_LARGE);
      }
      return Images.decode(bytes, MAX_PHOTO_PIXELS);
    } catch (IllegalArgumentException | Images.BadImageException e) {
      throw Refusal.bad("The photo cannot be used: " + e.getMessage() + ".");
    }
  }

  /** The queries for the category and the prices. */
  List<Object> filters() {
    List<Object> filters = new ArrayList<>();
    if (category() != null) {
      filters.add(
          Map.of(
              "term", Map.of("category", Map.of("value", category(), "case_insensitive", true))));
    }
    Map<String, Object> prices = bounds(number("minPrice"), number("maxPrice"));
    if (!prices.isEmpty()) {
      filters.add(Map.of("range", Map.of("price", prices)));
    }
    return filters;
  }

  /** The same with the time window, for a request that has no {@code time_range}. */
  List<Object> filtersAndWindow() {
    List<Object> filters = filters();
    if (!window().isEmpty()) {
      filters.add(Map.of("range", Map.of("@timestamp", window())));
    }
    return filters;
  }

  /** The {@code decay} that halves a score every so many days; empty if age does not count. */
  Map<String, Object> decay() {
    Double days = number("halfLife");
    return days == null || days == 0
        ? Map.of()
        : Map.of("scale", (long) Math.ceil(days * SECONDS_A_DAY) + "s");
  }

  /** The bounds of the time window; perhaps none. */
  Map<String, Object> window() {
    return bounds(instant("from"), instant("to"));
  }

  private String instant(String name) {
    String text = text(name, 40);
    try {
      return text == null ? null : Instant.parse(text).toString();
    } catch (DateTimeParseException _) {
      throw Refusal.bad("[" + name + "] must be a time such as 2025-06-01T00:00:00Z.");
    }
  }

  private static Map<String, Object> bounds(Object least, Object most) {
    Map<String, Object> bounds = new HashMap<>();
    bounds.compute("gte", (_, _) -> least);
    bounds.compute("lte", (_, _) -> most);
    return bounds;
  }
}
