package org.freshet.rest;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipOutputStream;
import org.freshet.tools.io.FileTrees;
import org.junit.Test;

/**
 * Indices of earlier releases open whole. Each zip in {@code qa/indices} is a snapshot repository
 * with a field of every type. {@code ./freshet test -Dtest=UpgradeTests -Dtests.write=NAME} adds
 * one from this build. A released zip never changes, and so neither does {@link Ledger#vector}.
 */
public class UpgradeTests extends RestTestCase {
  private static final Path INDICES = Path.of(System.getProperty("freshet.home"), "qa/indices");
  private static final int SIZE = 1150;
  private static final int DELETED = 10;
  private static final int DIMS = 8;

  /** The {@code index_options} of each field. */
  private static final Map<String, String> FIELDS =
      Map.of(
          "graph", "'type': 'lvq_graph', 'max_degree': 12",
          "log_sat", "'neighborhood': 'log_sat', 'bits': 8, 'residual_bits': 0, 'means': 4",
          "flat", "'type': 'lvq_flat', 'residual_bits': 4",
          "decoded", "'type': 'lvq_flat', 'raw_vectors': false",
          "inverted", "'type': 'pq_inverted', 'subspaces': 4, 'lists': 8, 'rotate': true",
          "ivfadc", "'type': 'ivfadc', 'subspaces': 4, 'lists': 8",
          "tree", "'type': 'pq_tree', 'subspaces': 4",
          "hnsw", "'type': 'hnsw', 'm': 6");

  @Test
  public void everyKeptIndexOpensSearchesAndMerges() throws IOException {
    if (System.getProperty("tests.write") != null) {
      write(INDICES.resolve(System.getProperty("tests.write") + ".zip"));
    }
    List<Path> zips = FileTrees.list(INDICES).stream().filter(Files::isRegularFile).toList();
    assertThat(zips).isNotEmpty();
    for (Path zip : zips) {
      String name = zip.getFileName().toString();
      FileTrees.unzip(zip, node.home().resolve("snapshots").resolve(name), _ -> true);
      client.put(
          "/_snapshot/" + name,
          json("{'type': 'fs', 'settings': {'location': '%s', 'readonly': true}}", name));
      client.post("/_snapshot/" + name + "/kept/_restore?wait_for_completion", null);
      TestIndex index = new TestIndex(client, "test");
      assertWhole(index, SIZE);
      index.add(SIZE, SIZE + 100, UpgradeTests::document);
      index.merge();
      assertWhole(index, SIZE + 100);
      client.delete("/test");
    }
  }

  private static void assertWhole(TestIndex index, int end) throws IOException {
    JsonNode all =
        index.search(json("{'size': 10000, 'sort': 'n', '_source': {'exclude_vectors': false}}"));
    assertThat(Hit.ids(Hit.all(all))).isEqualTo(IntStream.range(DELETED, end).boxed().toList());
    for (String field : FIELDS.keySet()) {
      index.assertHasStages(field);
      for (JsonNode hit : all.at("/hits/hits")) {
        float[] vector = vector(hit.get("_id").asInt());
        for (int i = 0; i < DIMS; i++) {
          assertThat(hit.get("_source").get(field).get(i).floatValue())
              .isCloseTo(vector[i], within(field.equals("decoded") ? 0.005f : 0));
        }
      }
      for (int id = DELETED; id < end; id += 97) {
        assertFinds(
            index,
            id,
            "'field': '%s', 'query_vector': %s, 'strategy': 'index', 'num_candidates': 50"
                .formatted(field, Arrays.toString(vector(id))));
      }
    }
    assertFinds(index, 500, "'field': 'terms', 'query_vector': {'own500': 1}");
  }

  private static void assertFinds(TestIndex index, int id, String clause) throws IOException {
    JsonNode reply = index.search(json("{'size': 1, 'query': {'subset_knn': {%s}}}", clause));
    assertThat(Hit.ids(Hit.all(reply))).as(clause).containsExactly(id);
  }

  private static float[] vector(int id) {
    return Arrays.copyOf(Ledger.vector(id), DIMS);
  }

  private static Object document(int id) {
    Map<String, Object> document =
        new HashMap<>(Map.of("n", id, "terms", Map.of("all", 0.5, "own" + id, 2)));
    FIELDS.keySet().forEach(field -> document.put(field, vector(id)));
    return document;
  }

  /** One segment that is large enough for each type's structures, and one that is not. */
  private static void write(Path zip) throws IOException {
    StringBuilder fields =
        new StringBuilder("'n': {'type': 'integer'}, 'terms': {'type': 'stream_sparse_vector'}");
    FIELDS.forEach(
        (field, options) ->
            fields.append(
                json(
                    ", '%s': {'type': 'stream_vector', 'dims': %d, 'similarity': 'l2_norm', 'index_options': {%s}}",
                    field, DIMS, options)));
    TestIndex index = TestIndex.create(client, "test", "", fields.toString());
    index.add(0, SIZE - 50, UpgradeTests::document);
    index.add(SIZE - 50, SIZE, UpgradeTests::document);
    index.delete(0, DELETED);
    client.put("/_snapshot/new", json("{'type': 'fs', 'settings': {'location': 'new'}}"));
    client.put(
        "/_snapshot/new/kept?wait_for_completion",
        json("{'indices': 'test', 'include_global_state': false}"));
    client.delete("/test");

    Path repository = node.home().resolve("snapshots/new");
    Files.createDirectories(INDICES);
    try (ZipOutputStream out =
            new ZipOutputStream(Files.newOutputStream(zip, StandardOpenOption.CREATE_NEW));
        Stream<Path> files = Files.walk(repository)) {
      for (Path file : files.filter(Files::isRegularFile).sorted().toList()) {
        out.putNextEntry(new ZipEntry(repository.getParent().relativize(file).toString()));
        Files.copy(file, out);
      }
    }
  }
}
