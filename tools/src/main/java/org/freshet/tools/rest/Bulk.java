package org.freshet.tools.rest;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.function.IntFunction;

/**
 * The body of one bulk request, prepared ahead so that it can be sent to any index.
 *
 * <p>Each document's number is its {@code _id}.
 */
public final class Bulk {
  private static final int DOCUMENTS_A_REQUEST = 500;
  private static final ObjectMapper JSON = new ObjectMapper();

  private final byte[] body;
  private final int size;

  private Bulk(byte[] body, int size) {
    this.body = body;
    this.size = size;
  }

  /** The requests that index documents 0 to {@code count - 1}, in order. */
  public static List<Bulk> of(int count, IntFunction<Object> documents) throws IOException {
    return of(0, count, documents);
  }

  /** The requests that index documents {@code start} to {@code end - 1}, in order. */
  public static List<Bulk> of(int start, int end, IntFunction<Object> documents)
      throws IOException {
    return of("index", start, end, documents);
  }

  /** The requests that create documents 0 to {@code count - 1}, as an index with a router needs. */
  public static List<Bulk> creating(int count, IntFunction<Object> documents) throws IOException {
    return of("create", 0, count, documents);
  }

  private static List<Bulk> of(String operation, int start, int end, IntFunction<Object> documents)
      throws IOException {
    List<Bulk> requests = new ArrayList<>();
    for (int from = start; from < end; from += DOCUMENTS_A_REQUEST) {
      int to = Math.min(end, from + DOCUMENTS_A_REQUEST);
      ByteArrayOutputStream body = new ByteArrayOutputStream();
      for (int id = from; id < to; id++) {
        body.write(
            ("{\"" + operation + "\":{\"_id\":\"" + id + "\"}}\n")
                .getBytes(StandardCharsets.UTF_8));
        body.write(JSON.writeValueAsBytes(documents.apply(id)));
        body.write('\n');
      }
      requests.add(new Bulk(body.toByteArray(), to - from));
    }
    return requests;
  }

  /** A vector as big-endian floats in base64, which a node parses far faster than an array. */
  public static String base64(float[] vector) {
    ByteBuffer bytes = ByteBuffer.allocate(vector.length * Float.BYTES);
    bytes.asFloatBuffer().put(vector);
    return Base64.getEncoder().encodeToString(bytes.array());
  }

  /** How many documents the request holds. */
  public int size() {
    return size;
  }

  /** Sends the request, and throws if any document is refused. */
  public void send(JsonClient client, String index) throws IOException {
    JsonNode reply = client.post("/" + index + "/_bulk?filter_path=errors,items.*.error", body);
    if (reply.path("errors").asBoolean()) {
      throw new IOException("[" + index + "] refused a document: " + reply.findValue("error"));
    }
  }
}
