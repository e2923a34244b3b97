package org.freshet.tools.rest;

import co.elastic.clients.transport.rest5_client.low_level.Request;
import co.elastic.clients.transport.rest5_client.low_level.Response;
import co.elastic.clients.transport.rest5_client.low_level.ResponseException;
import co.elastic.clients.transport.rest5_client.low_level.Rest5Client;
import co.elastic.clients.transport.rest5_client.low_level.Rest5ClientBuilder;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.MissingNode;
import com.fasterxml.jackson.databind.node.TextNode;
import java.io.Closeable;
import java.io.IOException;
import java.net.URI;
import java.net.URLEncoder;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import javax.net.ssl.SSLException;
import org.apache.hc.core5.http.ContentType;
import org.apache.hc.core5.http.HttpEntity;
import org.apache.hc.core5.http.io.entity.ByteArrayEntity;
import org.apache.hc.core5.util.Timeout;

/**
 * Elasticsearch's low-level client with JSON trees for replies. A body is JSON as a string or as
 * bytes, any object that Jackson can write, or null. Safe for use by several threads.
 */
public final class JsonClient implements Closeable {
  private static final ObjectMapper JSON = new ObjectMapper();

  /** A force-merge says nothing until it is done. */
  private static final Timeout REPLY_TIMEOUT = Timeout.ofHours(2);

  private static final Timeout CONNECT_TIMEOUT = Timeout.ofSeconds(10);
  private static final int MAX_QUOTED_CHARS = 300;

  private final URI node;
  private final Rest5Client client;

  /** A reply of any status. A body that is not JSON, such as a proxy's page, is a text node. */
  public record Reply(int status, JsonNode body) {
    /** The body of a success. For a failure, throws with what was tried and the node's reason. */
    public JsonNode orThrow(String attempt) throws IOException {
      if (status < 300 && !body.isTextual()) {
        return body;
      }
      String hint = status == 401 ? "; " + Connection.CREDENTIALS : "";
      throw new IOException(
          "cannot %s (status %d): %s%s"
              .formatted(
                  attempt, status, reason(body.has("error") ? body.get("error") : body), hint));
    }
  }

  /** A client of the node at this address. */
  public JsonClient(URI node) {
    this(node, _ -> {});
  }

  JsonClient(URI node, Consumer<Rest5ClientBuilder> options) {
    this.node = node;
    Rest5ClientBuilder builder =
        Rest5Client.builder(node)
            .setRequestConfigCallback(config -> config.setResponseTimeout(REPLY_TIMEOUT))
            .setConnectionConfigCallback(
                config ->
                    config.setSocketTimeout(REPLY_TIMEOUT).setConnectTimeout(CONNECT_TIMEOUT));
    options.accept(builder);
    client = builder.build();
  }

  /** An index's name or a document's id as one part of a path, with the slash before it. */
  public static String segment(String name) {
    return "/" + URLEncoder.encode(name, StandardCharsets.UTF_8).replace("+", "%20");
  }

  /** The reasons that an error of Elasticsearch gives, down to its cause. */
  public static String reason(JsonNode error) {
    List<String> reasons = error.findValuesAsText("reason").stream().distinct().toList();
    if (!reasons.isEmpty()) {
      return reasons.stream()
          .filter(one -> reasons.stream().noneMatch(all -> !all.equals(one) && all.contains(one)))
          .collect(Collectors.joining(": "));
    }
    String text = error.isTextual() ? error.asText() : error.toString();
    return text.substring(0, Math.min(text.length(), MAX_QUOTED_CHARS));
  }

  /** Sends a GET, which must succeed. */
  public JsonNode get(String path) throws IOException {
    return require("GET", path, null);
  }

  /** Sends a PUT, which must succeed. */
  public JsonNode put(String path, Object body) throws IOException {
    return require("PUT", path, body);
  }

  /** Sends a POST, which must succeed. */
  public JsonNode post(String path, Object body) throws IOException {
    return require("POST", path, body);
  }

  /** Sends a DELETE, which must succeed. */
  public JsonNode delete(String path) throws IOException {
    return require("DELETE", path, null);
  }

  /** Sends a request and returns the reply, whatever its status. The path may hold a query. */
  public Reply send(String method, String path, Object body) throws IOException {
    Request request = new Request(method, path);
    if (body != null) {
      request.setEntity(new ByteArrayEntity(bytes(body), ContentType.APPLICATION_JSON));
    }
    Response response;
    try {
      response = client.performRequest(request);
    } catch (ResponseException e) {
      response = e.getResponse();
    } catch (SSLException e) {
      throw new IOException(
          "no secure connection to %s: %s. If its CA is private, give --ca-file"
              .formatted(node, e.getMessage()),
          e);
    } catch (IOException e) {
      throw new IOException("no reply from " + node + ": " + e.getMessage(), e);
    }
    return new Reply(response.getStatusCode(), read(response.getEntity()));
  }

  @Override
  public void close() throws IOException {
    client.close();
  }

  private JsonNode require(String method, String path, Object body) throws IOException {
    return send(method, path, body).orThrow(method + " " + path);
  }

  private static JsonNode read(HttpEntity entity) throws IOException {
    if (entity == null) {
      return MissingNode.getInstance();
    }
    byte[] body = entity.getContent().readAllBytes();
    try {
      return JSON.readTree(body);
    } catch (JsonProcessingException _) {
      return TextNode.valueOf(new String(body, StandardCharsets.UTF_8));
    }
  }

  private static byte[] bytes(Object body) throws IOException {
    return switch (body) {
      case byte[] bytes -> bytes;
      case String text -> text.getBytes(StandardCharsets.UTF_8);
      default -> JSON.writeValueAsBytes(body);
    };
  }
}
