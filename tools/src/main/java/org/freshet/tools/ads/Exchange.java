package org.freshet.tools.ads;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.sun.net.httpserver.Headers;
import com.sun.net.httpserver.HttpExchange;
import java.io.IOException;
import java.net.URLDecoder;
import java.util.regex.Pattern;

/** One request and its reply, with the checks and headers that all of them get. */
record Exchange(HttpExchange http) {
  private static final ObjectMapper JSON = new ObjectMapper();
  private static final Pattern LOOPBACK =
      Pattern.compile("(?i)(127\\.0\\.0\\.1|localhost|\\[::1])(:\\d+)?");

  /** A photo in base64, and room for the words. */
  private static final int MAX_BODY_BYTES = Form.MAX_PHOTO_BYTES / 3 * 4 + 100_000;

  /** The page loads nothing from elsewhere, runs no inline script and cannot be framed. */
  private static final String POLICY =
      "default-src 'self'; img-src 'self' data:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'";

  /** The method and the path, as in {@code GET /api/stages}. */
  String route() {
    return http.getRequestMethod() + " " + http.getRequestURI().getPath();
  }

  /** Refuses what a page of another site may have made the user's browser send. */
  void requireOwnSite() {
    Headers headers = http.getRequestHeaders();
    String host = String.valueOf(headers.getFirst("Host"));
    String origin = headers.getFirst("Origin");
    // Another site can point its own name at 127.0.0.1, and is then its own origin.
    if (!LOOPBACK.matcher(host).matches()
        || (origin != null && !origin.equalsIgnoreCase("http://" + host))) {
      throw new Refusal(403, "This app answers only its own page, on 127.0.0.1.");
    }
  }

  /** The {@code id} in the address. */
  String id() {
    String query = http.getRequestURI().getRawQuery();
    if (query == null || !query.matches("id=[^&]+")) {
      throw Refusal.bad("The address must end in ?id= and an ad's id.");
    }
    return URLDecoder.decode(query.substring("id=".length()), UTF_8);
  }

  /** The body. It must be JSON, which no other site's form can send. */
  Form form() throws IOException {
    if (!String.valueOf(http.getRequestHeaders().getFirst("Content-Type"))
        .startsWith("application/json")) {
      throw new Refusal(415, "The body must be application/json.");
    }
    byte[] bytes = http.getRequestBody().readNBytes(MAX_BODY_BYTES + 1);
    if (bytes.length > MAX_BODY_BYTES) {
      throw new Refusal(413, Form.PHOTO_TOO_LARGE);
    }
    try {
      JsonNode body = JSON.readTree(bytes);
      if (!body.isObject()) {
        throw Refusal.bad("The body must be a JSON object.");
      }
      return new Form(body);
    } catch (JsonProcessingException e) {
      throw Refusal.bad("The body is not JSON: " + e.getOriginalMessage());
    }
  }

  void json(int status, Object value) throws IOException {
    send(status, "application/json", JSON.writeValueAsBytes(value));
  }

  void send(int status, String type, byte[] body) throws IOException {
    Headers headers = http.getResponseHeaders();
    headers.set("Content-Type", type);
    headers.set("Content-Security-Policy", POLICY);
    headers.set("Cross-Origin-Resource-Policy", "same-origin");
    headers.set("X-Content-Type-Options", "nosniff");
    headers.set("Cache-Control", "no-cache");
    http.sendResponseHeaders(status, body.length);
    http.getResponseBody().write(body);
  }
}
