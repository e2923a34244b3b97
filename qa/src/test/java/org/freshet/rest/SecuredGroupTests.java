package org.freshet.rest;

import static org.assertj.core.api.Assertions.assertThat;
import static org.freshet.rest.RestTestCase.json;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.file.Files;
import java.util.List;
import org.apache.lucene.util.IOUtils;
import org.freshet.qa.SlowSuite;
import org.freshet.tools.node.LocalNode;
import org.freshet.tools.rest.JsonClient;
import org.junit.AfterClass;
import org.junit.BeforeClass;
import org.junit.Test;

/** Groups under field-level security and in data streams, which need a node of their own. */
public class SecuredGroupTests {
  private static final String ROLE =
      """
      tester:
        cluster: [all]
        indices:
          - { names: ['feed*', 'series*'], privileges: [all] }
          - { names: ['guard*'], privileges: [create_index, write, maintenance] }
          - { names: [guarded], privileges: [read], field_security: { grant: [v, '@timestamp'] } }
          - { names: [guarded-time], privileges: [read], field_security: { grant: [v] } }
      """;
  private static final String FIELDS =
      "'v': {'type': 'stream_vector', 'dims': 2}, '@timestamp': {'type': 'date'}, 'price': {'type': 'long'}";
  private static final String AD =
      "{'v': [1, 0], '@timestamp': '2025-06-0%d', 'price': %<d, 'host': 'h%<d'}";
  private static final String COPIES = "{'field': 'v', 'similarity': 0.99%s}";

  private static LocalNode node;
  private static JsonClient client;

  @BeforeClass
  public static void startNode() throws IOException {
    SlowSuite.only();
    node =
        LocalNode.builder()
            .heap("512m")
            .jvmOption("-ea:org.freshet...")
            .setting("xpack.license.self_generated.type", "trial")
            .setting("xpack.security.enabled", true)
            .setting("xpack.security.authc.anonymous.roles", "tester")
            .install();
    Files.writeString(node.home().resolve("config/roles.yml"), ROLE);
    node.start();
    client = new JsonClient(node.uri());
  }

  @AfterClass
  public static void stopNode() throws IOException {
    IOUtils.close(client, node);
  }

  @Test
  public void aRoleThatGrantsFewFieldsSeesTheRoutingButNoOrderOfAHiddenField() throws IOException {
    for (String index : List.of("guarded", "guarded-time")) {
      TestIndex.create(client, index, "'number_of_shards': 3", FIELDS);
      for (int day = 1; day <= 4; day++) {
        client.put("/" + index + "/_doc/" + (5 - day) + "?routing=acme&refresh", json(AD, day));
      }
    }
    assertThat(group("guarded-time").findValuesAsText("_id")).containsExactly("1", "2", "3", "4");
    assertThat(
            client
                .post("/guarded/_freshet/group", json(COPIES, ", 'sort': 'price'"))
                .findValuesAsText("_id"))
        .containsExactly("1", "2", "3", "4");
    assertThat(group("guarded").findValuesAsText("_routing")).hasSize(4).containsOnly("acme");
    assertThat(removeReposts("guarded").findValuesAsText("_id")).containsExactly("4");
  }

  @Test
  public void aRoutedDataStreamKeepsItsOldestInWhicheverBackingIndex() throws IOException {
    String template =
        """
        {'index_patterns': ['feed*'], 'data_stream': {'allow_custom_routing': true}, 'template': {
          'settings': {'number_of_shards': 3, 'index.freshet.enabled': true}, 'mappings': {'properties': {%s}}}}
        """;
    client.put("/_index_template/feed", json(template, FIELDS));
    for (int day = 6; day > 0; day--) {
      client.put("/feed/_create/" + day % 3 + "?routing=acme&refresh", json(AD, day));
      if (day == 4) {
        client.post("/feed/_rollover", null);
      }
    }
    assertThat(removeReposts("feed").findValuesAsText("@timestamp")).containsExactly("2025-06-01");
  }

  @Test
  public void aTimeSeriesWhichTakesNoRoutingKeepsItsOldest() throws IOException {
    TestIndex.create(
        client,
        "series",
        """
        'number_of_shards': 3, 'mode': 'time_series', 'routing_path': ['host'],
        'time_series': {'start_time': '2025-01-01T00:00:00Z', 'end_time': '2026-01-01T00:00:00Z'}
        """,
        FIELDS + ", 'host': {'type': 'keyword', 'time_series_dimension': true}");
    for (int day = 6; day > 0; day--) {
      client.post("/series/_doc?refresh", json(AD, day));
    }
    assertThat(removeReposts("series").findValuesAsText("host")).containsExactly("h1");
  }

  private static JsonNode group(String index) throws IOException {
    return client.post("/" + index + "/_freshet/group", json(COPIES, ""));
  }

  /** Deletes all members but the first, and returns a search for what is left. */
  private static JsonNode removeReposts(String index) throws IOException {
    StringBuilder deletes = new StringBuilder();
    group(index)
        .at("/groups/0/members")
        .valueStream()
        .skip(1)
        .forEach(
            member ->
                deletes.append(
                    json(
                        "{'delete': {'_index': %s, '_id': %s, 'routing': %s}}\n",
                        member.get("_index"), member.get("_id"), member.get("_routing"))));
    JsonNode reply = client.post("/_bulk?refresh", deletes.toString());
    assertThat(reply.findValuesAsText("result")).as("%s", reply).containsOnly("deleted");
    return client.get("/" + index + "/_search");
  }
}
