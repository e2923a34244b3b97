package org.freshet.rest;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.freshet.rest.Similarity.COSINE;
import static org.freshet.rest.Similarity.L2_NORM;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.Test;

/** Inputs that have broken other vector indexes, as far as Elasticsearch has a part in them. */
public class HardInputTests extends IndexTypeTestCase {
  private static final int DIMS = 16;

  /** Enough vectors for a segment to get an index rather than be scanned. */
  private static final int LARGE = 3000;

  private record BadValue(String json, String cause) {}

  @Test
  public void aBadVectorFailsItsBulkItemAlone() throws IOException {
    for (Similarity similarity : Similarity.values()) {
      List<BadValue> bad = badValues(similarity);
      List<float[]> good = vectors.units(100, 3);
      TestIndex index = index(3, similarity);
      int first = 50;
      JsonNode reply =
          index.bulk(
              0,
              good.size(),
              id ->
                  id >= first && id < first + bad.size()
                      ? json("{'v': %s}", bad.get(id - first).json)
                      : Map.of("v", good.get(id)));

      assertThat(reply.findValues("error")).hasSameSizeAs(bad);
      for (int i = 0; i < bad.size(); i++) {
        JsonNode item = reply.get("items").get(first + i).get("index");
        assertThat(item.get("status").asInt()).isEqualTo(400);
        assertThat(item.at("/error/reason").asText())
            .contains("field [v] of type [stream_vector]", bad.get(i).cause)
            .doesNotContain("dense_vector");
      }
      // Had a refused vector reached the segment's means, every score would be off.
      List<Hit> hits = index.knn(good.get(0), good.size());
      assertThat(hits).hasSize(good.size() - bad.size());
      for (Hit hit : hits) {
        assertThat(hit.score())
            .isCloseTo(similarity.score(good.get(0), good.get(hit.id())), within(1e-3));
      }
    }
  }

  @Test
  public void aVectorOfIntegersIsAtNoDistanceFromItself() throws IOException {
    Random random = new Random(1);
    List<float[]> data = vectors.units(300, 128);
    for (float[] vector : data) {
      for (int i = 0; i < vector.length; i++) {
        vector[i] = random.nextInt(256);
      }
    }
    TestIndex index = index(128, Similarity.L2_NORM);
    index.add(data, 1);
    for (int id = 0; id < 20; id++) {
      List<Hit> hits = index.knn(data.get(id), 10, "'similarity': 0");
      assertThat(Hit.ids(hits)).containsExactly(id);
      assertThat(hits.getFirst().score()).isEqualTo(1);
    }
  }

  @Test
  public void aSimilarityIsDecidedAsTheFloatsWould() throws IOException {
    List<float[]> data = vectors.units(300, 768);
    TestIndex index = index(768, COSINE);
    index.add(data, 1);
    float[] query = vectors.unit(768);
    for (Hit hit : index.knn(query, 10)) {
      double exact = COSINE.score(query, data.get(hit.id()));
      assertThat(hit.score()).isCloseTo(exact, within(1e-4 * exact));
      assertThat(Hit.ids(index.knn(query, 10, "'similarity': " + (2 * exact - 1 - 1e-6))))
          .contains(hit.id());
      assertThat(Hit.ids(index.knn(query, 10, "'similarity': " + (2 * exact - 1 + 1e-6))))
          .doesNotContain(hit.id());
    }
  }

  @Test
  public void aParentHasTheScoreOfItsInnerHit() throws IOException {
    // One type stands for those without raw vectors, whose scorer reads the decoded ones.
    String field =
        field(8, COSINE).replace("\"lvq_graph\"", "\"lvq_graph\", \"raw_vectors\": false");
    String nested = json("'part': {'type': 'nested', 'properties': {'v': %s}}", field);
    TestIndex index = TestIndex.create(client, "test", "", nested);
    List<float[]> data = vectors.units(400, 8);
    index.add(
        0,
        200,
        id ->
            Map.of(
                "part", List.of(Map.of("v", data.get(2 * id)), Map.of("v", data.get(2 * id + 1)))));
    float[] query = vectors.unit(8);
    double similarity = -1;
    // Then again with a threshold right at the score of a hit.
    for (int round = 0; round < 5; round++) {
      String knn =
          TestIndex.knnClause(
              "part.v", query, 20, "'inner_hits': {}", "'similarity': " + similarity);
      JsonNode hits = index.search(json("{'size': 20, 'knn': %s}", knn)).at("/hits/hits");
      assertThat(hits.size()).isGreaterThanOrEqualTo(20 - 2 * round);
      for (JsonNode hit : hits) {
        assertThat(hit.at("/inner_hits/part/hits/hits/0/_score")).isEqualTo(hit.get("_score"));
      }
      similarity = 2 * hits.get(hits.size() - 2).get("_score").asDouble() - 1;
    }
  }

  private static List<BadValue> badValues(Similarity similarity) {
    List<BadValue> bad = new ArrayList<>();
    bad.add(new BadValue("[1, 0]", "different number of dimensions [2]"));
    bad.add(new BadValue("[1, 0, 0, 0]", "more dimensions"));
    bad.add(new BadValue("[]", "different number of dimensions [0]"));
    bad.add(new BadValue("[1, null, 0]", "VALUE_NULL"));
    bad.add(new BadValue("[[1, 0, 0]]", "START_ARRAY"));
    bad.add(new BadValue("{'x': 1}", "START_OBJECT"));
    bad.add(new BadValue("[1e39, 0, 0]", "infinite"));
    bad.add(new BadValue("[1e30, 0, 0]", "Infinite magnitude"));
    bad.add(new BadValue("'" + Vectors.base64(1e30f, 0, 0) + "'", "Infinite magnitude"));
    bad.add(new BadValue("'" + Vectors.base64(Float.NaN, 0, 0) + "'", "NaN"));
    bad.add(new BadValue("'" + Vectors.base64(1, 0) + "'", "byte length [8]"));
    bad.add(new BadValue("'not base64!'", "base64"));
    switch (similarity) {
      case COSINE -> bad.add(new BadValue("[0, 0, 0]", "zero magnitude"));
      case DOT_PRODUCT -> bad.add(new BadValue("[1, 1, 0]", "unit-length"));
      case L2_NORM, MAX_INNER_PRODUCT -> {}
    }
    return bad;
  }

  @Test
  public void theLargestAndSmallestAcceptedVectorsFailNoShard() throws IOException {
    for (Similarity similarity : List.of(COSINE, L2_NORM, Similarity.MAX_INNER_PRODUCT)) {
      // The squared norm of the first two only just fits a float; that of their difference does
      // not.
      float[] huge = Vectors.scaled(vectors.unit(DIMS), 1.8e19);
      float[] tiny = new float[DIMS];
      // Cosine takes a squared norm that underflows for zero, but accepts a subnormal one.
      Arrays.fill(tiny, similarity == COSINE ? 1e-22f : 1e-30f);
      List<float[]> data = new ArrayList<>(List.of(huge, Vectors.scaled(huge, -1), tiny));
      data.addAll(vectors.units(LARGE, DIMS));
      TestIndex index = index(DIMS, similarity);
      index.add(data, 2);
      index.merge();

      assertThat(Hit.ids(index.knn(huge, 1))).as("under %s", similarity).containsExactly(0);
      for (float[] query : data.subList(0, 4)) {
        assertThat(index.knn(query, 10))
            .hasSize(10)
            .allMatch(hit -> Double.isFinite(hit.score()) && hit.score() >= 0);
      }
      if (similarity != Similarity.MAX_INNER_PRODUCT) {
        assertFindThemselves(index, data, IntStream.range(3, data.size()));
      }
    }
  }

  @Test
  public void aDocumentThatLuceneRefusesHalfWayFailsAlone() throws IOException {
    List<float[]> data = vectors.units(10, DIMS);
    String part = "'part': {'type': 'nested', 'include_in_parent': true, 'properties': {'v': %s}}";
    TestIndex index = TestIndex.create(client, "test", "", json(part, field(DIMS, COSINE)));
    // Two children put two vectors on their parent, which the mapper cannot see coming.
    JsonNode reply =
        index.bulk(
            0,
            data.size(),
            id -> Map.of("part", Collections.nCopies(id == 4 ? 2 : 1, Map.of("v", data.get(id)))));
    assertThat(reply.findValues("error")).hasSize(1);
    assertThat(reply.at("/items/4/index/status").asInt()).isEqualTo(400);
    index.assertHasStages("part.v");
    assertThat(client.get(index.path("_count")).get("count").asInt()).isEqualTo(data.size() - 1);
  }

  @Test
  public void parentsWithNearlyEqualNestedVectorsAreScoredByTheirBestChild() throws IOException {
    List<List<float[]>> children =
        vectors.units(200, DIMS).stream()
            .map(centre -> Stream.generate(() -> vectors.near(centre, 0.02)).limit(50).toList())
            .toList();
    TestIndex index =
        TestIndex.create(
            client,
            "test",
            "",
            json("'part': {'type': 'nested', 'properties': {'v': %s}}", field(DIMS, COSINE)));
    index.add(
        0,
        children.size(),
        id -> Map.of("n", id, "part", children.get(id).stream().map(v -> Map.of("v", v)).toList()));
    float[] query = vectors.unit(DIMS);
    IntToDoubleFunction best =
        id -> children.get(id).stream().mapToDouble(v -> COSINE.score(query, v)).max().orElse(0);

    for (int limit : new int[] {200, 100, 20}) {
      String knn =
          TestIndex.knnClause(
              "part.v",
              query,
              20,
              "'inner_hits': {'size': 1, '_source': false}",
              json("'filter': {'range': {'n': {'lt': %d}}}", limit));
      JsonNode reply = index.search(json("{'size': 20, '_source': false, 'knn': %s}", knn));
      List<Hit> hits = Hit.all(reply);
      assertThat(Hit.ids(hits)).hasSize(20).doesNotHaveDuplicates().allMatch(id -> id < limit);
      assertThat(Hit.recall(hits, 20, IntStream.range(0, limit), best))
          .isGreaterThanOrEqualTo(0.95);
      for (JsonNode hit : reply.at("/hits/hits")) {
        double expected = best.applyAsDouble(hit.get("_id").asInt());
        assertThat(hit.get("_score").asDouble()).isCloseTo(expected, within(1e-3));
        assertThat(hit.at("/inner_hits/part/hits/hits/0/_score").asDouble())
            .isCloseTo(expected, within(1e-3));
      }
    }
    String knn = TestIndex.knnClause("part.v", query, 20);
    String nested = "{'size': 50, 'query': {'nested': {'path': 'part', 'query': {'knn': %s}}}}";
    assertThat(Hit.all(index.search(json(nested, knn)))).hasSize(20);
  }

  @Test
  public void aThirdOfTheDocumentsLackTheVectorBesideANestedField() throws IOException {
    List<float[]> data = vectors.units(2 * LARGE, DIMS);
    TestIndex index =
        TestIndex.create(
            client, "test", "", json("'v': %s, 'tag': {'type': 'nested'}", field(DIMS, COSINE)));
    for (int from = 0; from < data.size(); from += LARGE) {
      index.add(
          from,
          from + LARGE,
          id ->
              switch (id % 6) {
                case 0 -> json("{'tag': [{'t': 1}]}");
                case 3 -> json("{'v': null}");
                default ->
                    Map.of("v", data.get(id), "tag", List.of(Map.of("t", 1), Map.of("t", 2)));
              });
    }
    index.merge();
    assertFindThemselves(index, data, IntStream.range(0, data.size()).filter(id -> id % 3 != 0));
  }

  @Test
  public void aFieldWithoutVectorsGivesNoHitsAndThenTheNextVector() throws IOException {
    List<float[]> data = vectors.units(11, DIMS);
    float[] query = data.get(10);
    TestIndex index =
        TestIndex.create(
            client,
            "test",
            // Lets merges drop deleted documents at once.
            "'soft_deletes.retention_lease.period': '0s'",
            json("'v': %s", field(DIMS, COSINE)));
    assertThat(index.knn(query, 5)).isEmpty();
    index.add(100, 110, id -> Map.of("n", id));
    assertThat(index.knn(query, 5)).isEmpty();

    index.add(0, 11, id -> id < 10 ? Map.of("v", data.get(id)) : Map.of("n", id));
    assertThat(index.knn(query, 5)).hasSize(5);
    index.delete(0, 10);
    assertThat(index.knn(query, 5)).isEmpty();
    client.post(index.path("_flush"), null);
    index.merge();
    assertThat(index.knn(query, 5)).isEmpty();

    index.add(10, 11, id -> Map.of("v", query));
    assertThat(Hit.ids(index.knn(query, 5))).containsExactly(10);
  }

  @Test
  public void aSortedIndexKeepsIdsThroughFlushAndMerge() throws IOException {
    List<float[]> data = vectors.units(2 * LARGE, DIMS);
    TestIndex index =
        TestIndex.create(
            client,
            "test",
            "'sort.field': 'key', 'sort.order': 'desc'",
            json("'v': %s, 'key': {'type': 'integer'}", field(DIMS, COSINE)));
    for (int from = 0; from < data.size(); from += LARGE) {
      index.add(from, from + LARGE, id -> Map.of("v", data.get(id), "key", id * 7919 % 1009));
    }
    assertFindThemselves(index, data, IntStream.range(0, data.size()));
    index.merge();
    assertFindThemselves(index, data, IntStream.range(0, data.size()));
  }

  @Test
  public void aPartialUpdateKeepsTheVector() throws IOException {
    List<float[]> data = vectors.units(20, DIMS);
    TestIndex index = index(DIMS, L2_NORM);
    index.add(data, 1);
    // The first update reads the document from a segment, the second from the translog.
    client.post(index.path("_update/7"), json("{'doc': {'n': -1}}"));
    client.post(index.path("_update/7?refresh=true"), json("{'doc': {'n': -2}}"));

    index.assertServes("v", data.get(7), 7);
    JsonNode source = client.get(index.path("_source/7?_source_exclude_vectors=false"));
    assertThat(source.get("n").asInt()).isEqualTo(-2);
    assertThat(source.get("v").valueStream().map(JsonNode::floatValue).toList())
        .hasToString(Arrays.toString(data.get(7)));
  }

  @Test
  public void filtersAndDeletesOfEverySizeFillK() throws IOException {
    TestIndex index = index(DIMS, COSINE);
    index.add(vectors.units(LARGE, DIMS), 1);
    float[] query = vectors.unit(DIMS);
    int[] sizes = {LARGE / 2, LARGE / 100, 10, 9, 1, 0};
    for (int size : sizes) {
      assertThat(index.knn(query, 10, json("'filter': {'range': {'n': {'lt': %d}}}", size)))
          .hasSize(Math.min(10, size))
          .allMatch(hit -> hit.id() < size);
    }
    int live = LARGE;
    for (int size : sizes) {
      index.delete(size, live);
      live = size;
      assertThat(index.knn(query, 10)).hasSize(Math.min(10, size)).allMatch(hit -> hit.id() < size);
    }
  }

  @Test
  public void anIdsFilterFarFromTheQueryGivesTheExactTen() throws IOException {
    List<float[]> data = vectors.units(LARGE, DIMS);
    TestIndex index = index(DIMS, COSINE);
    index.add(data, 1);
    float[] query = vectors.unit(DIMS);
    List<Integer> farthest =
        IntStream.range(0, LARGE)
            .boxed()
            .sorted(Comparator.comparingDouble(id -> COSINE.score(query, data.get(id))))
            .limit(50)
            .toList();
    assertThat(Hit.ids(index.knn(query, 10, json("'filter': {'ids': {'values': %s}}", farthest))))
        .containsExactlyInAnyOrderElementsOf(farthest.subList(40, 50));
  }

  @Test
  public void awkwardDimensionsSurviveFlushAndMerge() throws IOException {
    for (int dims : new int[] {1, 2, 3, 7, 65, 127, 769, 4096}) {
      // Different lengths keep the vectors apart even in one dimension.
      List<float[]> data =
          IntStream.range(0, 20)
              .mapToObj(id -> Vectors.scaled(vectors.unit(dims), id + 1))
              .toList();
      TestIndex index = index(dims, L2_NORM);
      index.add(data, 2);
      index.merge();
      index.assertServes("v", data.get(13), 13);
    }
  }

  /** Checks a sample; a wrong map from ordinals to documents would shift nearly all of them. */
  private static void assertFindThemselves(TestIndex index, List<float[]> data, IntStream ids)
      throws IOException {
    int[] sample = ids.filter(id -> id % 199 == 1 || id == data.size() - 1).toArray();
    assertThat(sample).hasSizeGreaterThan(10);
    for (int id : sample) {
      assertThat(Hit.ids(index.knn(data.get(id), 1))).containsExactly(id);
    }
  }
}
