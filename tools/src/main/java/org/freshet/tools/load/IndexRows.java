package org.freshet.tools.load;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.IOException;
import java.util.Collections;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import org.freshet.tools.rest.Index;
import org.freshet.tools.table.Row;
import org.freshet.tools.table.Rows;

/** An index's documents at one point in time, as rows of _id, _routing and _source. */
final class IndexRows implements Rows {
  private static final int PAGE = 200;

  /** Longer than the loader waits for a busy node. */
  private static final String KEEP_ALIVE = "10m";

  private final Index index;
  private final List<String> fromDocValues;
  private String pointInTime;
  private Iterator<JsonNode> page = Collections.emptyIterator();
  private JsonNode after;
  private long total;
  private long count;

  /** Starts to read, adding to each {@code _source} the vector fields that it leaves out. */
  IndexRows(Index index, List<String> fromDocValues) throws IOException {
    this.index = index;
    this.fromDocValues = fromDocValues;
    index.send("POST", "/_refresh", null);
    pointInTime =
        index.call("read", "POST", "/_pit?keep_alive=" + KEEP_ALIVE, null).path("id").asText();
  }

  @Override
  public Row next() throws IOException {
    if (!page.hasNext()) {
      fetch();
    }
    if (!page.hasNext()) {
      return null;
    }
    JsonNode hit = page.next();
    after = hit.get("sort");
    ObjectNode source = hit.withObjectProperty("_source");
    for (String field : fromDocValues) {
      JsonNode values = hit.path("fields").path(field);
      if (!values.isEmpty()) {
        source.set(field, values.get(0).isArray() ? values.get(0) : values);
      }
    }
    Map<String, Object> values =
        new HashMap<>(Map.of("_id", hit.get("_id").asText(), "_source", source));
    if (hit.has("_routing")) {
      values.put("_routing", hit.get("_routing").asText());
    }
    return new Row(++count, values);
  }

  @Override
  public double progress() {
    return (double) count / Math.max(1, total);
  }

  @Override
  public void close() throws IOException {
    index.client().send("DELETE", "/_pit", Map.of("id", pointInTime));
  }

  private void fetch() throws IOException {
    Map<String, Object> request = new HashMap<>();
    request.put("pit", Map.of("id", pointInTime, "keep_alive", KEEP_ALIVE));
    request.put("size", PAGE);
    request.put("sort", "_shard_doc");
    request.put("_source", Map.of("exclude_vectors", false));
    request.put("docvalue_fields", fromDocValues);
    request.put("track_total_hits", after == null);
    if (after != null) {
      request.put("search_after", after);
    }
    JsonNode reply =
        index
            .client()
            .send("POST", "/_search?allow_partial_search_results=false", request)
            .orThrow("read [" + index.name() + "]");
    pointInTime = reply.path("pit_id").asText(pointInTime);
    total = reply.at("/hits/total/value").asLong(total);
    page = reply.at("/hits/hits").elements();
  }
}
