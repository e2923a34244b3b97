package org.freshet.rest;

import static org.assertj.core.api.Assertions.assertThat;
import static org.freshet.rest.RestTestCase.json;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.stream.Stream;
import org.freshet.tools.rest.JsonClient;

/**
 * Writes of every kind, none of which is sent again. Each must succeed, and must have run once: a
 * create that ran twice would conflict, an update would do nothing, and a delete would find
 * nothing.
 */
final class StrictWriter {
  private static final int BATCH = 30;

  private final JsonClient client;
  private final String target;
  private final String prefix;
  private final int dims;
  private final Random random;
  private int next;
  private volatile int documents;

  /** Its ids begin with {@code prefix}, and its vectors go to {@code v}. */
  StrictWriter(JsonClient client, String target, String prefix, int dims) {
    this.client = client;
    this.target = "/" + target;
    this.prefix = prefix;
    this.dims = dims;
    this.random = new Random(prefix.hashCode());
  }

  /** How many it has left in the index. */
  int documents() {
    return documents;
  }

  /** Bulk requests that create, update and delete, and one write of each kind by itself. */
  void writeAllKinds() throws IOException {
    int first = next;
    create();
    StringBuilder lines = new StringBuilder();
    for (int id = first; id < next; id++) {
      lines.append(json("{'update': {'_id': '%s%d'}}\n{'doc': {'n': 1}}\n", prefix, id));
    }
    assertBulk(lines, "updated", BATCH);
    lines.setLength(0);
    for (int id = first; id < first + BATCH / 2; id++) {
      lines.append(json("{'delete': {'_id': '%s%d'}}\n", prefix, id));
    }
    assertBulk(lines, "deleted", BATCH / 2);

    String id = prefix + next++;
    List<JsonNode> replies =
        List.of(
            client.put(target + "/_create/" + id, source()),
            client.post(target + "/_update/" + id, json("{'doc': {'n': 1}}")),
            client.delete(target + "/_doc/" + id));
    assertThat(replies.stream().map(reply -> reply.path("result").asText()))
        .containsExactly("created", "updated", "deleted");
    documents = documents() - BATCH / 2;
  }

  /** A bulk request of creates, which a data stream takes too. */
  void create() throws IOException {
    StringBuilder lines = new StringBuilder();
    for (int i = 0; i < BATCH; i++) {
      lines.append(json("{'create': {'_id': '%s%d'}}\n%s\n", prefix, next++, source()));
    }
    assertBulk(lines, "created", BATCH);
    documents = documents() + BATCH;
  }

  private void assertBulk(CharSequence lines, String result, int items) throws IOException {
    JsonNode reply = client.post(target + "/_bulk", lines.toString());
    assertThat(reply.findValues("error")).isEmpty();
    assertThat(reply.findValuesAsText("result")).isEqualTo(Collections.nCopies(items, result));
  }

  private String source() {
    List<Float> vector = Stream.generate(() -> (float) random.nextGaussian()).limit(dims).toList();
    return json("{'@timestamp': '2025-06-01', 'n': 0, 'v': %s}", vector);
  }
}
