package org.freshet.rest;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.freshet.rest.Similarity.COSINE;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.concurrent.FutureTask;
import java.util.function.IntPredicate;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import org.freshet.tools.rest.JsonClient;
import org.junit.Before;
import org.junit.Test;

/** {@code subset_knn} on one shard of three stages, with a document for each hour. */
public class SubsetKnnTests extends SubsetKnnTestCase {
  private static final int COUNT = 4000;
  private static final int[] STAGE_ENDS = {3000, 3600, COUNT};
  private static final Instant START = Instant.parse("2024-01-01T00:00:00Z");
  private static final Duration PROMPTLY = Duration.ofSeconds(3);

  private final List<float[]> data = vectors.units(COUNT, DIMS);
  private final float[] query = vectors.unit(DIMS);
  private TestIndex index;

  @Before
  public void findIndex() throws IOException {
    String properties =
        """
        'v': %s, 'n': {'type': 'integer'}, 'side': {'type': 'float'},
        '@timestamp': {'type': 'date'}, 'when': {'type': 'alias', 'path': '@timestamp'},
        'nanos': {'type': 'date_nanos'}, 'skipped': {'type': 'date', 'index': false}
        """;
    index =
        shared(
            "'mapping.use_doc_values_skipper': true",
            json(properties, field(DIMS, COSINE)),
            created -> {
              int from = 0;
              for (int to : STAGE_ENDS) {
                created.add(from, to, this::document);
                from = to;
              }
            });
  }

  private Object document(int id) {
    String time = hour(id).toString();
    return Map.of(
        "v",
        Vectors.base64(data.get(id)),
        "n",
        id,
        "side",
        data.get(id)[0],
        "@timestamp",
        time,
        "nanos",
        START.plusNanos(id).toString(),
        "skipped",
        time);
  }

  private static Instant hour(int id) {
    return START.plus(Duration.ofHours(id));
  }

  @Test
  public void filtersOfEverySizeGiveAsManyHitsAsCanBe() throws IOException {
    for (String strategy : List.of("auto", "scan", "index")) {
      double recall = 0;
      int[] sizes = {0, 1, 9, 10, COUNT / 100, COUNT / 2, COUNT};
      for (int size : sizes) {
        String filter = json("'filter': {'range': {'n': {'lt': %d}}}", size);
        recall += recall(query, id -> id < size, filter, "'strategy': '" + strategy + "'");
      }
      assertThat(recall / sizes.length).as(strategy).isGreaterThanOrEqualTo(0.95);
    }
  }

  @Test
  public void fiftyIdsFarFromTheQueryGiveTheExactTen() throws IOException {
    List<Integer> far =
        IntStream.range(0, COUNT)
            .boxed()
            .sorted(Comparator.comparingDouble(exact(query)::applyAsDouble))
            .limit(50)
            .toList();
    String filter = json("'filter': {'ids': {'values': %s}}", far);
    assertThat(recall(query, far::contains, filter)).isEqualTo(1);
  }

  @Test
  public void aFilterThatKeepsOnlyTheFarSideKeepsItsRecall() throws IOException {
    String filter = "'filter': [{'range': {'side': {'lt': -0.125}}}, {'exists': {'field': 'n'}}]";
    double recall = 0;
    for (float[] target : vectors.units(10, DIMS)) {
      target[0] = 2;
      recall += recall(target, id -> data.get(id)[0] < -0.125, filter);
    }
    assertThat(recall / 10).isGreaterThanOrEqualTo(0.95);
  }

  @Test
  public void timeRangesMeanWhatRangeQueriesMean() throws IOException {
    assertWindow(24, 48, "'gte': '2024-01-02', 'lt': '2024-01-03'");
    assertWindow(48, 72, "'gt': '2024-01-02T05:00||/d', 'lte': '2024-01-01||+2d/d'");
    assertWindow(
        22, 46, "'gte': '02.01.24', 'lt': '03.01.24', 'format': 'dd.MM.uu', 'time_zone': '+02:00'");
    assertWindow(0, 6, "'field': 'when', 'lte': " + hour(5).toEpochMilli());
    assertWindow(3991, COUNT, json("'field': 'skipped', 'gt': '%s', 'lt': 'now'", hour(3990)));
    assertWindow(
        2996,
        3005,
        json(
            "'field': 'nanos', 'gt': '%s', 'lt': '%s'",
            START.plusNanos(2995), START.plusNanos(3005)));
    assertWindow(0, 0, "'gte': 'now-1d'");
    assertWindow(0, 0, "'field': 'unmapped', 'lt': 'now'");
  }

  private void assertWindow(int from, int to, String bounds) throws IOException {
    List<Hit> hits = search(index, 100, clause(query, "'time_range': {" + bounds + "}"));
    assertThat(Hit.ids(hits))
        .as(bounds)
        .containsExactlyInAnyOrderElementsOf(IntStream.range(from, to).boxed().toList());
  }

  @Test
  public void theProfileSaysWhatEachStageDid() throws IOException {
    for (String field : List.of("@timestamp", "skipped")) {
      String window = json("'time_range': {'field': '%s', 'gte': '%s'}", field, hour(3500));
      JsonNode reply =
          index.search(body(clause(query, window, "'strategy': 'scan'"), "'profile': true"));
      assertThat(String.join("\n", reply.get("profile").findValuesAsText("description")))
          .containsPattern("_\\w+: plan=skip subset=0 filtered=false scored=0 rescored=0")
          .containsPattern("_\\w+: plan=scan subset=\\d+ filtered=true scored=100 ")
          .containsPattern("_\\w+: plan=scan subset=400 filtered=false scored=400 ");
    }
  }

  @Test
  public void kIsTheSizeUnlessGivenAndAggregationsSeeKDocuments() throws IOException {
    String count = "'aggs': {'seen': {'value_count': {'field': 'n'}}}";
    assertThat(total(index.search(body(clause(query))))).isEqualTo(10);
    assertThat(total(index.search(body(clause(query), "'size': 25")))).isEqualTo(25);
    JsonNode noHits = index.search(body(clause(query), "'size': 0", count));
    assertThat(noHits.at("/aggregations/seen/value").asInt()).isEqualTo(10);
    JsonNode all = index.search(body(clause(query, "'k': 10000"), "'size': 0", count));
    assertThat(all.at("/aggregations/seen/value").asInt()).isEqualTo(COUNT);

    String thirty = clause(query, "'k': 30", "'num_candidates': 100");
    Hit.assertSame(
        Hit.all(index.search(body(thirty, "'from': 20"))),
        search(index, 30, thirty).subList(20, 30));
  }

  @Test
  public void itComposesWithBoolBoostAndNames() throws IOException {
    List<Hit> expected =
        search(index, 10, clause(query)).stream().filter(hit -> hit.id() < 2000).toList();
    String bool =
        json(
            "{'bool': {'must': %s, 'filter': {'range': {'n': {'lt': 2000}}}}}",
            clause(query, "'boost': 2", "'_name': 'near'"));
    JsonNode reply = index.search(body(bool));
    assertThat(Hit.ids(Hit.all(reply))).isNotEmpty().isEqualTo(Hit.ids(expected));
    assertThat(Hit.all(reply).getFirst().score())
        .isCloseTo(2 * expected.getFirst().score(), within(1e-6));
    assertThat(reply.at("/hits/hits/0/matched_queries/0").asText()).isEqualTo("near");
  }

  @Test
  public void explainWorksInASearchAndOnItsOwn() throws IOException {
    String own = clause(data.get(7));
    JsonNode hit = index.search(body(own, "'explain': true")).at("/hits/hits/0");
    Hit.assertSameScore(hit.at("/_explanation/value").asDouble(), hit.get("_score").asDouble());
    assertThat(hit.at("/_explanation/description").asText()).contains("10 nearest in [v]", "plan=");

    String like = json("{'query': {'subset_knn': {'field': 'v', 'like': {'id': '7'}}}}");
    assertThat(client.post(index.path("_explain/7"), like).get("matched").asBoolean()).isTrue();
    String opposite = json("{'query': %s}", clause(Vectors.scaled(data.get(7), -1)));
    JsonNode miss = client.post(index.path("_explain/7"), opposite);
    assertThat(miss.at("/explanation/description").asText()).startsWith("not among the 10 nearest");
  }

  @Test
  public void anAliasFiltersBeforeTheNearestAreChosen() throws IOException {
    client.put(index.path("_alias/few-" + type), json("{'filter': {'range': {'n': {'lt': 30}}}}"));
    String filter = "'filter': {'range': {'n': {'gte': 15}}}";
    List<Hit> hits = search(new TestIndex(client, "few-" + type), 10, clause(query, filter));
    assertThat(assertFills(hits, 10, COUNT, id -> id >= 15 && id < 30, exact(query))).isEqualTo(1);
  }

  @Test
  public void nowIsNeverServedFromTheRequestCache() throws IOException {
    for (String end : List.of("now", "2030-01-01")) {
      String request = body(clause(query, "'time_range': {'lt': '" + end + "'}"), "'size': 0");
      long before = cacheHits();
      index.search(request);
      index.search(request);
      assertThat(cacheHits() - before).as("until " + end).isEqualTo(end.equals("now") ? 0 : 1);
    }
  }

  private long cacheHits() throws IOException {
    return client.get(index.path("_stats/request_cache")).findValue("hit_count").asLong();
  }

  @Test
  public void badRequestsAreRefusedEvenWhereNothingCouldMatch() throws IOException {
    String path = index.path("_search");
    String both = clause(query, "'target_recall': 0.9", "'num_candidates': 50");
    assertRefused("POST", path, body(both), "[target_recall] or [num_candidates]");
    String future = "'time_range': {'gte': 'now'}";
    assertRefused("POST", path, body(clause(new float[3], future)), "field [v] has [3] dimensions");
    assertRefused("POST", path, body(clause("n", query)), "[n] is of type [integer]");
    String number = clause(query, "'time_range': {'field': 'n', 'gte': 1}");
    assertRefused("POST", path, body(number), "[date] or [date_nanos], but [n]");
    String soon = clause(query, "'time_range': {'gte': 'soon'}");
    assertRefused("POST", path, body(soon), "invalid [time_range]", "[soon]");
  }

  @Test
  public void aTimeoutOrACancelledTaskEndsALongSearch() throws Exception {
    String everything = clause(query, "'k': 10000", "'strategy': 'index'");
    String slow =
        json("{'bool': {'should': [%s]}}", String.join(",", Collections.nCopies(1000, everything)));
    long start = System.nanoTime();
    assertThat(index.search(body(slow, "'timeout': '1ms'")).get("timed_out").asBoolean()).isTrue();
    assertThat(Duration.ofNanos(System.nanoTime() - start)).isLessThan(PROMPTLY);

    FutureTask<JsonClient.Reply> search =
        new FutureTask<>(() -> client.send("POST", index.path("_search"), body(slow)));
    Thread.ofVirtual().start(search);
    while (!search.isDone()) {
      if (client.get(index.path("_stats/search")).findValue("query_current").asInt() > 0) {
        client.post("/_tasks/_cancel?actions=indices:data/read/search", null);
      }
    }
    assertThat(search.get().body().toString()).contains("task_cancelled_exception");
  }

  private IntToDoubleFunction exact(float[] target) {
    return id -> COSINE.score(target, data.get(id));
  }

  private double recall(float[] target, IntPredicate matches, String... options)
      throws IOException {
    List<Hit> hits = search(index, 10, clause(target, options));
    for (Hit hit : hits) {
      assertThat(hit.score()).isCloseTo(exact(target).applyAsDouble(hit.id()), within(1e-3));
    }
    return assertFills(hits, 10, COUNT, matches, exact(target));
  }
}
