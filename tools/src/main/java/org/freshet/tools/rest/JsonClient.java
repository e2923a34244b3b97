package org.freshet.tools.rest;

import co.elastic.clients.transport.rest5_client.low_level.Request;
import co.elastic.clients.transport.rest5_client.low_level.Response;
import co.elastic.clients.transport.rest5_client.low_level.ResponseException;
import co.elastic.clients.transport.rest5_client.low_level.Rest5Client;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.MissingNode;
import java.io.Closeable;
import java.io.IOException;
import java.net.URI;
import java.nio.charset.StandardCharsets;
import org.apache.hc.core5.http.ContentType;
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

  private final Rest5Client client;

  /** A reply of any status. */
  public record Reply(int status, JsonNode body) {}

  /** A client of the node at this address. */
  public JsonClient(URI node) {
    client =
        Rest5Client.builder(node)
            .setRequestConfigCallback(config -> config.setResponseTimeout(REPLY_TIMEOUT))
            .setConnectionConfigCallback(config -> config.setSocketTimeout(REPLY_TIMEOUT))
            .build();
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
    }
    return new Reply(
        response.getStatusCode(),
        response.getEntity() == null
            ? MissingNode.getInstance()
            : JSON.readTree(response.getEntity().getContent()));
  }

  @Override
  public void close() throws IOException {
    client.close();
  }

  private JsonNode require(String method, String path, Object body) throws IOException {
    Reply reply = send(method, path, body);
    if (reply.status() >= 300) {
      throw new IOException(method + " " + path + " gave " + reply.status() + ": " + reply.body());
    }
    return reply.body();
  }

  private static byte[] bytes(Object body) throws IOException {
    return switch (body) {
      case byte[] bytes -> bytes;
      case String text -> text.getBytes(StandardCharsets.UTF_8);
      default -> JSON.writeValueAsBytes(body);
    };
  }
}
