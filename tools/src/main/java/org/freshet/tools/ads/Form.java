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
import org.freshet.tools.image.Images;

/** The members of a request's body, checked. Each is null where it is absent or blank. */
record Form(JsonNode body) {
  static final int MAX_PHOTO_BYTES = 10_000_000;
  static final String PHOTO_TOO_LARGE =
      "A photo can be at most " + MAX_PHOTO_BYTES / 1_000_000 + " MB.";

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
      filters.add(Map.of("term", Map.of("category", category())));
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
