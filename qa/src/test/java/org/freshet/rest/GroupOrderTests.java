package org.freshet.rest;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.math.BigDecimal;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.function.Function;
import org.freshet.qa.SlowSuite;
import org.freshet.tools.rest.JsonClient;
import org.junit.Test;

/** The order of a group's members, and how replies name documents. */
public class GroupOrderTests extends PairsTestCase {
  private static final String V = "'v': {'type': 'stream_vector', 'dims': 2}";
  private static final String COPIES = "{'field': 'v', 'similarity': 0.99%s}";
  private static final String LIMIT = "{'persistent': {'indices.breaker.request.limit': %s}}";

  /** A generated document. What it lacks is null. */
  private record Ad(int number, Instant time, BigDecimal price, String seller) {
    String id() {
      return Integer.toString(number);
    }

    Map<String, Object> source() {
      Map<String, Object> source = new HashMap<>(Map.of("v", List.of(1, 0)));
      source.put("@timestamp", time == null ? null : time.toString());
      source.put("price", price);
      source.put("seller", seller);
      return source;
    }
  }

  @Test
  public void everySortHoldsAcrossShardsAndIndicesOfDifferentTypesAndIsCutAfterwards()
      throws IOException {
    Random random = new Random(1);
    List<Ad> ads = new ArrayList<>();
    String fields =
        V
            + ", '@timestamp': {'type': '%s'}, 'price': {'type': '%s'}, 'seller': {'type': 'keyword'}";
    for (int number = 0; number < 220; number++) {
      boolean fine = number >= 100;
      // A date_nanos cannot hold the first of these, nor a double tell the large prices apart.
      Instant time =
          fine
              ? Instant.ofEpochMilli(random.nextInt(4)).plusNanos(random.nextInt(3))
              : Instant.ofEpochMilli(random.nextInt(6) - 2L);
      long large = random.nextBoolean() ? 1L << 60 : 0;
      BigDecimal price =
          fine
              ? new BigDecimal(large + random.nextInt(-4, 5) / 2.0)
              : BigDecimal.valueOf(large + random.nextInt(-2, 3));
      String seller = List.of("Zed", "ann", "anna", "\u00e9mile").get(random.nextInt(4));
      boolean bare = number >= 200;
      ads.add(
          new Ad(
              number,
              bare || random.nextInt(8) == 0 ? null : time,
              bare || random.nextInt(8) == 0 ? null : price,
              bare || random.nextInt(8) == 0 ? null : seller));
    }
    TestIndex coarse = create("test-a", 3, fields.formatted("date", "long"));
    coarse.add(50, 100, id -> ads.get(id).source());
    coarse.add(0, 50, id -> ads.get(id).source());
    create("test-b", 2, fields.formatted("date_nanos", "double"))
        .add(100, 200, id -> ads.get(id).source());
    create("test-c", 1, V).add(200, 220, id -> ads.get(id).source());
    // Without the vector field it takes no part, and so its types do not matter.
    create("test-d", 1, "'@timestamp': {'type': 'text'}, 'price': {'type': 'keyword'}");

    Map<String, Comparator<Ad>> orders =
        Map.of(
            "", by(Ad::time, false),
            ", 'sort': [{'@timestamp': 'desc'}]", by(Ad::time, true),
            ", 'sort': 'price'", by(Ad::price, false),
            ", 'sort': [{'price': 'desc'}]", by(Ad::price, true),
            ", 'sort': {'price': {'order': 'DESC', 'missing': '_first'}}",
                by(Ad::price, false).reversed(),
            ", 'sort': [{'seller': 'desc'}, '@timestamp']",
                by(Ad::seller, true).thenComparing(by(Ad::time, false)),
            ", 'sort': ['seller', {'_id': 'desc'}]",
                by(Ad::seller, false).thenComparing(by(Ad::id, true)),
            ", 'sort': [{'_index': 'desc'}]", by(ad -> ad.number / 100, true),
            ", 'sort': ['_id']", by(Ad::id, false));
    for (Map.Entry<String, Comparator<Ad>> order : orders.entrySet()) {
      List<String> expected =
          ads.stream().sorted(order.getValue().thenComparing(Ad::id)).map(Ad::id).toList();
      assertThat(members("test-*", order.getKey())).as(order.getKey()).isEqualTo(expected);
      int most = 1 + random.nextInt(30);
      assertThat(members("test-*", order.getKey() + ", 'max_members': " + most))
          .as(order.getKey())
          .isEqualTo(expected.subList(0, most));
    }
    assertThat(members("test-c", "")).hasSize(20).isSorted();
  }

  @Test
  public void fieldsOfOtherTypesAndWithSeveralValuesSortAsInASearch() throws IOException {
    TestIndex index =
        create(
            "test",
            2,
            V
                + """
                , 'tags': {'type': 'keyword'}, 'sizes': {'type': 'half_float'}, 'sold': {'type': 'boolean'},
                'host': {'type': 'ip'}, 'n': {'type': 'integer'}, 'also': {'type': 'alias', 'path': 'sizes'},
                'labels': {'type': 'flattened'}
                """);
    Random random = new Random(2);
    index.add(
        0,
        40,
        id ->
            Map.of(
                "v", List.of(1, 0),
                "n", id,
                "tags", random.ints(id % 4, 0, 30).mapToObj(tag -> "t" + tag).toList(),
                "sizes", random.doubles(id % 3, -5, 5).toArray(),
                "sold", random.nextBoolean(),
                "host", "10.0.0." + random.nextInt(200),
                "labels", Map.of("colour", "c" + random.nextInt(9))));
    for (String field : List.of("tags", "sizes", "also", "sold", "host", "labels.colour")) {
      for (String options :
          List.of("'asc'", "'desc'", "{'mode': 'max'}", "{'order': 'desc', 'mode': 'min'}")) {
        String sort = "'sort': [{'%s': %s}, 'n']".formatted(field, options);
        assertThat(members("test", ", " + sort))
            .as(sort)
            .isEqualTo(index.search(json("{'size': 40, %s}", sort)).findValuesAsText("_id"));
      }
    }
  }

  @Test
  public void aSortThatCannotBeFollowedIsRefusedThoughThereIsNoGroup() throws IOException {
    create(
        "test-a",
        2,
        V
            + """
            , 'title': {'type': 'text'}, 'place': {'type': 'geo_point'}, 'price': {'type': 'long'},
            'bare': {'type': 'keyword', 'doc_values': false},
            'offers': {'type': 'nested', 'properties': {'price': {'type': 'long'}}}
            """);
    create("test-b", 1, V + ", 'price': {'type': 'keyword'}");
    for (String field : List.of("title", "place", "bare", "v", "offers.price")) {
      assertSortRefused("'" + field + "'", "members cannot be sorted by [" + field + "] in [test-");
    }
    assertSortRefused("'price'", "[number] in [test-a] but [keyword] in [test-b]");
    assertSortRefused(
        "['_id', 'prize']",
        "[sort] names the field [prize], which is not mapped in [test-a, test-b]");
    assertSortRefused("'_score'", "[sort] names the field [_score]");
    assertSortRefused(
        "{'price': 'down'}", "[sort.price.order] must be one of [asc, desc] but was [down]");
    assertSortRefused(
        "{'price': {'missing': 0}}", "[sort.price.missing] must be one of [_last, _first]");
    assertSortRefused("{'price': {'nested': {}}}", "unknown parameter [sort.price.nested]");
    for (String sort :
        List.of("[]", "null", "7", "['']", "[[]]", "{}", "{'a': 'asc', 'b': 'asc'}")) {
      assertSortRefused(sort, "[sort] must be a list of");
    }
  }

  @Test
  public void aTimestampThatHasNoOrderIsNotPassedOverInSilence() throws IOException {
    create("test", 1, V + ", '@timestamp': {'type': 'text'}")
        .add(0, 2, _ -> Map.of("v", List.of(1, 0)));
    assertRefused(
        "POST",
        "/test/_freshet/group",
        json(COPIES, ""),
        "[@timestamp]",
        "give [sort] another field, or [_id]");
    assertThat(members("test", ", 'sort': '_id'")).containsExactly("0", "1");
  }

  @Test
  public void anIndexThatForbidsUnmappedFieldsNeedsNoTimestamp() throws IOException {
    TestIndex.create(client, "test", "'index.query.parse.allow_unmapped_fields': false", V)
        .add(9, 11, _ -> Map.of("v", List.of(1, 0)));
    assertThat(members("test", "")).containsExactly("10", "9");
  }

  @Test
  public void theParentsOfNestedVectorsHaveTheirOwnOrderAndRouting() throws IOException {
    create("test", 3, json("'parts': {'type': 'nested', 'properties': {%s}}", V));
    String document = "{'@timestamp': '2025-06-0%d', 'parts': [{'v': [0, 1]}, {'v': [1, 0]}]}";
    client.put("/test/_doc/a?routing=acme", json(document, 2));
    client.put("/test/_doc/b", json(document, 1));
    client.post("/test/_refresh", null);
    String request = json("{'field': 'parts.v', 'similarity': 0.99}");
    String a = json("{'_index':'test','_id':'a','_routing':'acme'}");
    String b = json("{'_index':'test','_id':'b'}");
    assertThat(
            client
                .post("/test/_freshet/group", request)
                .at("/groups/0/members")
                .valueStream()
                .map(JsonNode::toString))
        .containsExactly(b, a);
    JsonNode pair = client.post("/test/_freshet/join", request).at("/pairs/0");
    assertThat(List.of(pair.get("left").toString(), pair.get("right").toString()))
        .containsExactlyInAnyOrder(a, b);
  }

  @Test
  public void longSortValuesCountAgainstTheCircuitBreaker() throws IOException {
    create("test", 1, V + ", 'key': {'type': 'keyword'}")
        .add(0, 200, id -> Map.of("v", List.of(1, 0), "key", id + "x".repeat(30_000)));
    client.put("/_cluster/settings", json(LIMIT, "'5mb'"));
    try {
      assertThat(members("test", "")).hasSize(200);
      JsonClient.Reply reply =
          client.send("POST", "/test/_freshet/group", json(COPIES, ", 'sort': 'key'"));
      assertThat(reply.status()).isEqualTo(429);
      assertThat(reply.body().toString()).contains("circuit_breaking_exception");
    } finally {
      client.put("/_cluster/settings", json(LIMIT, "null"));
    }
  }

  @Test
  public void aMillionCopiesGiveTheirOldestAndPagesOfPairsOnASmallHeap() throws IOException {
    SlowSuite.only();
    int copies = 1_000_000;
    TestIndex index = create("test", 2, V + ", '@timestamp': {'type': 'date'}");
    for (int from = 0; from < copies; from += 25_000) {
      index.add(
          from, from + 25_000, id -> json("{'v': [1, 0], '@timestamp': %d}", 2 * copies - id));
    }
    assertThat(members("test", ", 'max_members': 2")).containsExactly("999999", "999998");
    assertThat(members("test", "")).hasSize(100_000).startsWith("999999").endsWith("900000");
    for (String criterion : List.of("", ", 'k': 3", ", 'k': 3, 'exact': true")) {
      JsonNode page =
          client.post(
              "/test/_freshet/join", json(COPIES, criterion + ", 'size': 5, 'keep_alive': '1m'"));
      assertThat(page.get("pairs")).hasSize(5);
    }
    // Their points in time go with the index.
    client.delete("/test");
  }

  private static <T extends Comparable<T>> Comparator<Ad> by(
      Function<Ad, T> value, boolean descending) {
    Comparator<T> present = descending ? Comparator.reverseOrder() : Comparator.naturalOrder();
    return Comparator.comparing(value, Comparator.nullsLast(present));
  }

  private static TestIndex create(String name, int shards, String fields) throws IOException {
    return TestIndex.create(client, name, "'number_of_shards': " + shards, fields);
  }

  private static List<String> members(String indices, String more) throws IOException {
    return client
        .post("/" + indices + "/_freshet/group", json(COPIES, more))
        .findValuesAsText("_id");
  }

  private static void assertSortRefused(String sort, String reason) throws IOException {
    assertRefused("POST", "/test-*/_freshet/group", json(COPIES, ", 'sort': " + sort), reason);
  }
}
