package org.freshet.rest;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.SortedMap;
import org.freshet.qa.Released;
import org.freshet.rest.Fixture.Contents;
import org.freshet.rest.Fixture.Search;
import org.freshet.rest.Fixture.Stage;
import org.junit.Test;

/**
 * Indices of earlier releases open with the same documents, vectors and hits, and keep them through
 * a merge with new documents. {@code ./freshet test -Dtest=UpgradeTests -Dtests.write=NAME} also
 * drafts a {@link Fixture} from this build, and puts it through the same.
 */
public class UpgradeTests extends RestTestCase {
  /** Above the id of any fixture's document. */
  private static final int FIRST_COPY = 100_000;

  @Test
  public void everyFixtureOpensSearchesAndMerges() throws IOException {
    List<Fixture> fixtures = Fixture.released();
    assertThat(fixtures).isNotEmpty();
    for (Fixture fixture : fixtures) {
      assertOpensSearchesAndMerges(fixture, fixture.restore(node, client));
    }
    String name = System.getProperty("tests.write");
    if (name != null) {
      assertThat(name).matches("[\\w.-]+");
      assertThat(fixtures).as("released fixtures").noneMatch(old -> old.toString().equals(name));
      Fixture draft = FixtureWriter.write(node, client, name);
      TestIndex index = draft.restore(node, client);
      FixtureRecorder.record(draft, index);
      assertOpensSearchesAndMerges(draft, index);
    }
  }

  @Test
  public void theFixturesOfTheFirstReleaseHoldAllThatItCouldWrite() throws IOException {
    List<Stage> stages = new ArrayList<>();
    List<JsonNode> mappings = new ArrayList<>();
    for (Fixture fixture : Fixture.released()) {
      if (fixture.toString().startsWith("0.1.0")) {
        stages.addAll(fixture.contents().stages());
        mappings.add(fixture.contents().mappings());
      }
    }
    List<Stage> built = stages.stream().filter(s -> s.structured() && s.deleted() > 0).toList();
    assertThat(built)
        .extracting(Stage::type)
        .contains("lvq_graph", "pq_inverted", "ivfadc", "pq_tree", "hnsw");
    assertThat(stages).extracting(Stage::type).contains("lvq_flat");
    assertThat(built).as("a graph of nested vectors").anyMatch(s -> s.field().contains("."));
    assertThat(mappings.toString())
        .contains(json("'nested'"), json("'stream_sparse_vector'"), json("'raw_vectors':false"));
  }

  @Test
  public void theFixtureOfFormatOneHoldsListsOfEveryKind() throws IOException {
    Contents contents = released("0.2.0").contents();
    List<Stage> built =
        contents.stages().stream().filter(s -> s.structured() && s.deleted() > 0).toList();
    assertThat(built)
        .extracting(Stage::type)
        .contains("lvq_lists", "lvq_graph", "pq_inverted", "ivfadc", "pq_tree", "hnsw");
    List<Stage> lists = built.stream().filter(s -> s.type().equals("lvq_lists")).toList();
    assertThat(lists).as("lists of nested vectors").anyMatch(s -> s.field().contains("."));
    List<JsonNode> fields =
        lists.stream()
            .map(s -> contents.mappings().at(("." + s.field()).replace(".", "/properties/")))
            .toList();
    assertThat(fields)
        .extracting(field -> field.get("similarity").asText())
        .contains("l2_norm", "cosine", "dot_product", "max_inner_product");
    assertThat(fields.toString()).contains(json("'raw_vectors':false"));
  }

  @Test
  public void theFixtureOfFormatTwoHoldsSharedListsAndEveryElementType() throws IOException {
    List<Stage> built =
        released("0.3.0").contents().stages().stream().filter(Stage::structured).toList();
    assertThat(built)
        .filteredOn(s -> s.field().equals("shared"))
        .extracting(Stage::type)
        .containsExactly("lvq_lists", "lvq_lists");
    assertThat(built)
        .filteredOn(s -> s.type().equals("raw_lists"))
        .extracting(Stage::field)
        .contains("lists_bytes", "lists_bits");
    assertThat(built).extracting(Stage::field).contains("lists_half", "lists_decoded", "parts.w");
  }

  @Test
  public void graphsOfTheFirstReleaseStayUntilAMergeWritesThePresentDefault() throws IOException {
    Fixture fixture = released("0.1.0");
    TestIndex index = fixture.restore(node, client);
    // A mapping stores no defaults, so this is how that release stored a field without options.
    client.put(
        index.path("_mapping"),
        json(
            "{'properties': {'graph': {'type': 'stream_vector', 'dims': 8, 'similarity': 'l2_norm'}}}"));
    List<Search> searches =
        fixture.searches().stream()
            .filter(search -> search.body().findValue("field").asText().equals("graph"))
            .toList();
    assertThat(searches).isNotEmpty();

    // These lie too far out to be among any recorded hits.
    List<float[]> added =
        new Vectors().units(200, 8).stream().map(unit -> Vectors.scaled(unit, 20)).toList();
    index.add(
        FIRST_COPY, FIRST_COPY + added.size(), id -> Map.of("graph", added.get(id - FIRST_COPY)));
    assertThat(Fixture.stages(index)).containsAll(fixture.contents().stages());
    assertThat(types(index, "graph")).containsExactly("lvq_graph", "lvq_graph", "lvq_lists");
    assertHits("graphs beside lists", searches, index);
    index.assertServes("graph", added.get(7), FIRST_COPY + 7);

    index.merge();
    assertThat(types(index, "graph")).containsExactly("lvq_lists");
    assertThat(types(index, "log_sat")).as("implied by an option").containsExactly("lvq_graph");
    // The merge has coded the vectors anew, so scores move by the codes' error.
    for (Search search : searches) {
      assertThat(Hit.ids(Hit.all(index.search(search.body().toString()))))
          .as("merged into lists: %s", search.body())
          .isEqualTo(Hit.ids(search.hits()));
    }
    index.assertServes("graph", added.get(7), FIRST_COPY + 7);
  }

  private static Fixture released(String name) {
    return new Fixture(Released.INDICES.resolve(name + ".zip"));
  }

  private static List<String> types(TestIndex index, String field) throws IOException {
    return Fixture.stages(index).stream()
        .filter(stage -> stage.field().equals(field))
        .map(Stage::type)
        .sorted()
        .toList();
  }

  private static void assertOpensSearchesAndMerges(Fixture fixture, TestIndex index)
      throws IOException {
    Contents contents = fixture.contents();
    List<Search> searches = fixture.searches();
    assertThat(searches).isNotEmpty();
    assertThat(Fixture.mappings(index)).isEqualTo(contents.mappings());
    assertThat(Fixture.stages(index)).containsExactlyInAnyOrderElementsOf(contents.stages());
    SortedMap<Integer, ObjectNode> documents = Fixture.documents(index);
    assertDocuments(fixture + " restored", contents, documents);
    assertHits(fixture + " restored", searches, index);

    // Each best hit gets a copy in the present format, which must be found beside it.
    List<Integer> copied =
        searches.stream().map(search -> search.hits().getFirst().id()).distinct().toList();
    int end = FIRST_COPY + copied.size();
    index.add(FIRST_COPY, end, id -> documents.get(copied.get(id - FIRST_COPY)));
    index.merge();
    assertThat(Fixture.stages(index))
        .extracting(Stage::field)
        .containsExactlyInAnyOrderElementsOf(
            contents.stages().stream().map(Stage::field).distinct().toList());
    for (Search search : searches) {
      int best = search.hits().getFirst().id();
      List<Integer> both = List.of(best, FIRST_COPY + copied.indexOf(best));
      assertThat(Hit.ids(Hit.all(index.search(search.body().toString()))).stream().limit(2))
          .as("%s with copies: %s", fixture, search.body())
          .hasSizeGreaterThanOrEqualTo(Math.min(2, search.hits().size()))
          .isSubsetOf(both);
    }
    Map<Integer, ObjectNode> copies = Fixture.documents(index).tailMap(FIRST_COPY);
    assertThat(copies).hasSameSizeAs(copied);
    copies.forEach(
        (id, copy) -> FixtureWriter.assertAlike(documents.get(copied.get(id - FIRST_COPY)), copy));

    index.delete(FIRST_COPY, end);
    assertDocuments(fixture + " merged", contents, Fixture.documents(index));
    client.delete("/test");
  }

  private static void assertDocuments(
      String state, Contents expected, SortedMap<Integer, ObjectNode> documents) {
    assertThat(documents.size()).as("documents of " + state).isEqualTo(expected.documents());
    assertThat(Fixture.checksums(documents))
        .as("checksums of the fields of " + state)
        .containsExactlyEntriesOf(expected.checksums());
  }

  private static void assertHits(String state, List<Search> searches, TestIndex index)
      throws IOException {
    for (Search search : searches) {
      String what = state + ": " + search.body();
      List<Hit> hits = Hit.all(index.search(search.body().toString()));
      assertThat(Hit.ids(hits)).as(what).isEqualTo(Hit.ids(search.hits()));
      for (int rank = 0; rank < hits.size(); rank++) {
        double score = search.hits().get(rank).score();
        if (Math.abs(hits.get(rank).score() - score) > Fixture.TOLERANCE * Math.max(1, score)) {
          // The first release scored from its codes. Only the true score may take the place of
          // that.
          score = trueScore(search, index, hits.get(rank).id());
        }
        assertThat(hits.get(rank).score())
            .as("%s, rank %d", what, rank)
            .isCloseTo(score, within(Fixture.TOLERANCE * Math.max(1, score)));
      }
    }
  }

  private static double trueScore(Search search, TestIndex index, int id) throws IOException {
    String[] path = search.body().findValue("field").asText().split("\\.", -1);
    JsonNode mapping =
        Fixture.mappings(index).at("/properties/" + String.join("/properties/", path));
    Similarity similarity =
        Similarity.valueOf(mapping.path("similarity").asText("cosine").toUpperCase(Locale.ROOT));
    float[] query =
        Fixture.JSON.treeToValue(search.body().findValue("query_vector"), float[].class);
    JsonNode source =
        index
            .search(
                json(
                    "{'query': {'ids': {'values': [%d]}}, '_source': {'exclude_vectors': false}}",
                    id))
            .at("/hits/hits/0/_source");
    List<JsonNode> vectors =
        path.length == 1 ? List.of(source.get(path[0])) : source.get(path[0]).findValues(path[1]);
    return vectors.stream()
        .mapToDouble(
            vector -> similarity.score(query, Fixture.JSON.convertValue(vector, float[].class)))
        .max()
        .orElseThrow();
  }
}
