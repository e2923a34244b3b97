package org.freshet.rest;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.IOException;
import java.util.Base64;
import java.util.Map;
import java.util.Random;
import org.freshet.qa.SlowSuite;
import org.freshet.tools.rest.JsonClient;
import org.junit.Test;

/** Seeded mutations of valid requests are served or refused, and never fail the node. */
public class MutatedRequestTests extends RestTestCase {
  private static final ObjectMapper JSON = new ObjectMapper();
  private static final int MUTATIONS = SlowSuite.RUNS ? 2000 : 120;

  private static final String ODD_VALUES =
      """
      [null, true, 0, -1, 1, 0.5, 1e39, -1e39, 1e-46, 2147483647, 99999999999999999999, "", " ", "NaN", "*", ",", "v", "s", "n", "_id",
       "AAAA", "now", "1ms", [], {}, [null], [[]], [{}], [0, 0], [1e38, 1e38], ["a", 1], {"a": null}, {"": 1}, {"match_all": {}}]
      """;

  /** A route and a valid body on each line. */
  private static final String REQUESTS =
      """
      _search {'query': {'subset_knn': {'field': 'v', 'query_vector': [1, 0], 'k': 3, 'target_recall': 0.9, 'strategy': 'index', \
      'traversal': {'type': 'beam', 'size': 4}, 'filter': [{'term': {'n': 1}}], 'time_range': {'gte': 'now-1d', 'time_zone': 'UTC'}}}}
      _search {'query': {'subset_knn': {'field': 's', 'like': {'id': '1', 'index': 'test', 'routing': '1'}, 'num_candidates': 20}}}
      _search {'query': {'vector_range': {'field': 'v', 'query_vector': [1, 0], 'similarity': 0.5, 'exact': true, 'boost': 2}}}
      _search {'query': {'vector_range': {'field': 's', 'query_vector': {'a': 1, 'b': 2}, 'similarity': 0.5}}}
      _freshet/join {'field': 'v', 'similarity': 0.5, 'k': 2, 'exact': true, 'size': 5000, 'keep_alive': '1m', \
      'filter': {'term': {'n': 1}}, 'right': {'index': ['test'], 'field': 'v', 'filter': [{'match_all': {}}]}}
      _freshet/group {'field': 's', 'similarity': 0.5, 'filter': {'match_all': {}}, 'min_size': 2, 'size': 3, 'max_members': 2}
      _freshet/reconfigure {'field': 'v'}
      _doc/99 {'v': [1, 0], 's': {'a': 1, 'b': 2}}
      """;

  private final Random random = new Random(1);

  @Test
  public void noBodyGivesAServerError() throws IOException {
    TestIndex index = index();
    JsonNode odd = JSON.readTree(ODD_VALUES);
    for (String line : REQUESTS.lines().toList()) {
      String[] sides = line.split(" ", 2);
      JsonNode valid = JSON.readTree(json(sides[1]));
      client.post(index.path(sides[0]), valid);
      for (int i = 0; i < MUTATIONS; i++) {
        JsonNode body = valid.deepCopy();
        for (int changes = 1 + random.nextInt(2); changes > 0; changes--) {
          mutate(
              body.has("query") ? body.get("query").elements().next() : body,
              odd.get(random.nextInt(odd.size())).deepCopy());
        }
        assertHandled(index.path(sides[0]), body);
      }
    }
  }

  @Test
  public void noCursorGivesAServerError() throws IOException {
    String route = index().path("_freshet/join");
    JsonNode odd = JSON.readTree(ODD_VALUES);
    for (int i = 0; i < MUTATIONS; i++) {
      String cursor =
          client
              .post(route, json("{'field': 'v', 'similarity': -1, 'size': 1}"))
              .get("cursor")
              .asText();
      ObjectNode inside = (ObjectNode) JSON.readTree(Base64.getUrlDecoder().decode(cursor));
      mutate(inside, odd.get(random.nextInt(odd.size())).deepCopy());
      assertHandled(
          route,
          Map.of("cursor", Base64.getUrlEncoder().encodeToString(JSON.writeValueAsBytes(inside))));
    }
  }

  private static TestIndex index() throws IOException {
    TestIndex index =
        TestIndex.create(
            client,
            "test",
            "'number_of_shards': 2",
            json(
                "'v': {'type': 'stream_vector', 'dims': 2}, 's': {'type': 'stream_sparse_vector'}, 'n': {'type': 'integer'}, '@timestamp': {'type': 'date'}"));
    index.add(
        0,
        20,
        id ->
            json(
                "{'v': [1, %d], 's': ['a', 'b%d'], 'n': %d, '@timestamp': '2025-06-01'}",
                id, id % 3, id % 2));
    return index;
  }

  private static void assertHandled(String route, Object body) throws IOException {
    JsonClient.Reply reply = client.send("POST", route, body);
    assertThat(reply.status()).as("%s %s gave %s", route, body, reply.body()).isLessThan(500);
  }

  /** Replaces or removes one value, at any depth. */
  private void mutate(JsonNode parent, JsonNode value) {
    if (parent.isEmpty()) {
      return;
    }
    int place = random.nextInt(parent.size());
    JsonNode child = parent.valueStream().toList().get(place);
    if (child.isContainerNode() && random.nextInt(3) > 0) {
      mutate(child, value);
    } else if (parent instanceof ArrayNode array) {
      array.set(place, value);
    } else {
      String key = parent.propertyStream().toList().get(place).getKey();
      if (random.nextInt(6) == 0) {
        ((ObjectNode) parent).remove(key);
      } else {
        ((ObjectNode) parent).set(key, value);
      }
    }
  }
}
