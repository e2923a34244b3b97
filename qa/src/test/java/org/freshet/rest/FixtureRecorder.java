package org.freshet.rest;

import static org.assertj.core.api.Assertions.assertThat;
import static org.freshet.rest.Fixture.JSON;
import static org.freshet.rest.RestTestCase.json;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.IOException;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.stream.IntStream;
import org.freshet.qa.Released;
import org.freshet.rest.Fixture.Search;

/**
 * Records what this build reads from a restored {@link Fixture}, as a {@link Released#draft draft}.
 * A later search may be better than this one, so a query is kept only if its answer is that of an
 * exact search, and its scores lie so far apart that no other answer is right.
 */
final class FixtureRecorder {
  private static final int K = 5;

  /** Nearly all vectors of a fixture. */
  private static final int ALL_CANDIDATES = 1000;

  /** So few that a search has to follow the graph or pick the right lists. */
  private static final int FEW_CANDIDATES = 50;

  /** The least gap between two scores, relative to their size if that is above 1. */
  private static final double GAP = 20 * Fixture.TOLERANCE;

  /** For each field, so many queries come from documents that are evenly spread. */
  private static final int QUERIES = 12;

  /** Every query is asked with little effort, and one in so many in all ways. */
  private static final int THOROUGH_EVERY = 4;

  /** The nested object is null for a field of the root. */
  private record Field(String nested, String name, JsonNode mapping) {
    boolean isSparse() {
      return mapping.get("type").asText().equals("stream_sparse_vector");
    }

    boolean hasBits() {
      return mapping.path("element_type").asText().equals("bit");
    }

    JsonNode vector(JsonNode source) {
      return nested == null ? source.path(name) : source.path(nested).path(0).path(name);
    }

    String similarity() {
      return mapping.path("similarity").asText("cosine");
    }

    /** The similarity that has this score. */
    double similarityAt(double score) {
      if (hasBits()) {
        return mapping.get("dims").asInt() * (1 - score);
      }
      return switch (isSparse() ? "sparse" : similarity()) {
        case "sparse" -> score;
        case "l2_norm" -> Math.sqrt(1 / score - 1);
        case "max_inner_product" -> score >= 1 ? score - 1 : 1 - 1 / score;
        default -> 2 * score - 1;
      };
    }
  }

  private final TestIndex index;
  private final SortedMap<Integer, ObjectNode> documents;
  private final List<String> lines = new ArrayList<>();

  private FixtureRecorder(TestIndex index) throws IOException {
    this.index = index;
    this.documents = Fixture.documents(index);
  }

  static void record(Fixture fixture, TestIndex restored) throws IOException {
    FixtureRecorder recorder = new FixtureRecorder(restored);
    JsonNode mappings = Fixture.mappings(restored);
    recorder.lines.add(
        JSON.writeValueAsString(
            new Fixture.Contents(
                recorder.documents.size(),
                Fixture.checksums(recorder.documents),
                mappings,
                Fixture.stages(restored))));
    recorder.recordFields(null, mappings);
    Files.write(Released.draft(fixture + ".jsonl"), recorder.lines);
  }

  private void recordFields(String nested, JsonNode object) throws IOException {
    for (Map.Entry<String, JsonNode> member : object.get("properties").properties()) {
      String type = member.getValue().path("type").asText();
      if (type.equals("nested")) {
        recordFields(member.getKey(), member.getValue());
      } else if (type.startsWith("stream_")) {
        for (int query = 0; query < QUERIES; query++) {
          recordQuery(new Field(nested, member.getKey(), member.getValue()), query);
        }
      }
    }
  }

  /** Takes the first document of the query's stretch that will do, from the last one down. */
  private void recordQuery(Field field, int query) throws IOException {
    List<ObjectNode> sources = List.copyOf(documents.reversed().values());
    int stretch = sources.size() / QUERIES;
    List<Search> searches = List.of();
    for (int i = query * stretch; searches.isEmpty() && i < (query + 1) * stretch; i++) {
      JsonNode vector = field.vector(sources.get(i));
      if (!vector.isMissingNode()) {
        searches = searches(field, vector, query % THOROUGH_EVERY == 0);
      }
    }
    assertThat(searches).as("query %d of %s", query, field).isNotEmpty();
    for (Search search : searches) {
      lines.add(JSON.writeValueAsString(search));
    }
  }

  /** The searches for a vector; none if any of them has another answer than the exact one. */
  private List<Search> searches(Field field, JsonNode vector, boolean thorough) throws IOException {
    double everything =
        field.hasBits() ? field.similarityAt(0) : field.similarity().equals("l2_norm") ? 1000 : 0;
    List<Hit> exact = search(field, vector, "vector_range", K + 1, exactly(everything)).hits();
    // Sparse vectors and bits may have no other hits that stand apart than the vector's own
    // document.
    int k = (int) IntStream.range(1, exact.size()).takeWhile(i -> standsApart(exact, i)).count();
    if (k < (thorough && !field.isSparse() && !field.hasBits() ? K : 1)) {
      return List.of();
    }
    List<Search> searches = new ArrayList<>();
    if (!field.similarity().equals("max_inner_product")) {
      searches.add(search(field, vector, "subset_knn", 1, by("index", 1, FEW_CANDIDATES)));
    }
    if (thorough || searches.isEmpty()) {
      searches.add(search(field, vector, "subset_knn", k, by("index", k, ALL_CANDIDATES)));
    }
    if (thorough) {
      searches.add(search(field, vector, "subset_knn", k, by("scan", k, ALL_CANDIDATES)));
      double edge = field.similarityAt((exact.get(k - 1).score() + exact.get(k).score()) / 2);
      // With room for hits beyond the radius, which must not come.
      searches.add(search(field, vector, "vector_range", 2 * K, exactly(edge)));
      if (!field.isSparse()) {
        searches.add(
            search(field, vector, "knn", k, "'k': " + k + ", 'num_candidates': " + ALL_CANDIDATES));
      }
    }
    for (Search search : searches) {
      int size = Math.min(k, search.body().get("size").asInt());
      if (!Hit.ids(search.hits()).equals(Hit.ids(exact.subList(0, size)))) {
        return List.of();
      }
    }
    return searches;
  }

  private static boolean standsApart(List<Hit> hits, int rank) {
    double better = hits.get(rank - 1).score();
    return better - hits.get(rank).score() >= GAP * Math.max(1, better);
  }

  private static String exactly(double similarity) {
    return "'exact': true, 'similarity': " + (float) similarity;
  }

  private static String by(String strategy, int k, int candidates) {
    return "'strategy': '" + strategy + "', 'k': " + k + ", 'num_candidates': " + candidates;
  }

  private Search search(Field field, JsonNode vector, String kind, int size, String members)
      throws IOException {
    String path = field.nested == null ? field.name : field.nested + "." + field.name;
    String query =
        json("{'%s': {'field': '%s', 'query_vector': %s, %s}}", kind, path, vector, members);
    if (field.nested != null) {
      query =
          json("{'nested': {'path': '%s', 'score_mode': 'max', 'query': %s}}", field.nested, query);
    }
    String body = json("{'size': %d, '_source': false, 'query': %s}", size, query);
    return new Search(JSON.readTree(body), Hit.all(index.search(body)));
  }
}
