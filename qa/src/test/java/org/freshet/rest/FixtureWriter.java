package org.freshet.rest;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.freshet.rest.RestTestCase.json;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.time.Instant;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipOutputStream;
import org.freshet.qa.Released;
import org.freshet.tools.io.FileTrees;
import org.freshet.tools.node.LocalNode;
import org.freshet.tools.rest.JsonClient;

/**
 * Makes a {@link Fixture} of generated documents with this build, as a {@link Released#draft
 * draft}. It has one segment that is large enough for each type's structure, one that is so only
 * for lists, and one for none.
 */
final class FixtureWriter {
  private static final int LARGE_SEGMENT = 1050;

  /** The second segment has enough vectors for lists, on the centroids of the first. */
  private static final int SECOND_END = 1250;

  private static final int SIZE = 1280;
  private static final int DELETED = 10;
  private static final int DIMS = 6;

  /** A new index type needs a field here. */
  private static final Map<String, String> FIELDS =
      new TreeMap<>(
          Map.of(
              "decoded",
              dense("max_inner_product", "'max_degree': 8, 'raw_vectors': false"),
              "shared",
              dense("l2_norm", ""),
              "flat",
              dense("cosine", "'type': 'lvq_flat'"),
              "inverted",
              dense("cosine", "'type': 'pq_inverted', 'subspaces': 3, 'lists': 8"),
              "ivfadc",
              dense("max_inner_product", "'type': 'ivfadc', 'subspaces': 3, 'lists': 8"),
              "tree",
              dense("cosine", "'type': 'pq_tree', 'subspaces': 3"),
              "hnsw",
              dense("cosine", "'type': 'hnsw', 'm': 4")));

  /** Lists need few vectors, so only one document in so many has those of their fields. */
  private static final int LISTED_EVERY = 4;

  /** More than one group of 32 signs, and padded. */
  private static final int WIDE_DIMS = 40;

  private static final String LISTS =
      json(
          """
          'lists_wide': %s, 'lists_unit': %s, 'lists_inner': %s, 'lists_decoded': %s,
          'lists_half': {'type': 'stream_vector', 'dims': 6, 'element_type': 'bfloat16', 'similarity': 'l2_norm'},
          'lists_bytes': {'type': 'stream_vector', 'dims': 6, 'element_type': 'byte', 'similarity': 'cosine'},
          'lists_bits': {'type': 'stream_vector', 'dims': 64, 'element_type': 'bit', 'similarity': 'l2_norm'}
          """,
          dense(WIDE_DIMS, "cosine", ""),
          dense("dot_product", "'type': 'lvq_lists', 'bits': 8, 'residual_bits': 0, 'lists': 5"),
          dense("max_inner_product", "'type': 'lvq_lists'"),
          dense("l2_norm", "'raw_vectors': false"));

  private FixtureWriter() {}

  static Fixture write(LocalNode node, JsonClient client, String name) throws IOException {
    TestIndex index =
        TestIndex.create(
            client,
            "test",
            "",
            json(
                """
                'n': {'type': 'integer'}, '@timestamp': {'type': 'date'},
                'terms': {'type': 'stream_sparse_vector', 'similarity': 'jaccard'},
                'parts': {'type': 'nested', 'properties': {'v': %s, 'w': %s}}, %s, %s
                """,
                dense("l2_norm", "'max_degree': 8"),
                dense("l2_norm", ""),
                LISTS,
                FIELDS.entrySet().stream()
                    .map(field -> "'" + field.getKey() + "': " + field.getValue())
                    .collect(Collectors.joining(", "))));
    index.add(0, LARGE_SEGMENT, FixtureWriter::document);
    index.add(LARGE_SEGMENT, SECOND_END, FixtureWriter::document);
    index.add(SECOND_END, SIZE, FixtureWriter::document);
    index.delete(0, DELETED);
    assertThat(Fixture.documents(index))
        .hasSize(SIZE - DELETED)
        .allSatisfy((id, read) -> assertAlike(Fixture.JSON.valueToTree(document(id)), read));

    // The node may run as another user than the one who unpacked the other fixtures.
    Path repository = Files.createDirectories(node.home().resolve("snapshots/new"));
    Files.setPosixFilePermissions(repository, PosixFilePermissions.fromString("rwxrwxrwx"));
    client.put("/_snapshot/new", json("{'type': 'fs', 'settings': {'location': 'new'}}"));
    client.put(
        "/_snapshot/new/kept?wait_for_completion",
        json("{'indices': 'test', 'include_global_state': false}"));
    client.delete("/test");
    Path zip = Released.draft(name + ".zip");
    try (ZipOutputStream out = new ZipOutputStream(Files.newOutputStream(zip))) {
      for (Path file : FileTrees.list(repository).stream().sorted().toList()) {
        if (Files.isRegularFile(file)) {
          out.putNextEntry(new ZipEntry(repository.getParent().relativize(file).toString()));
          Files.copy(file, out);
        }
      }
    }
    return new Fixture(zip);
  }

  private static String dense(String similarity, String options) {
    return dense(DIMS, similarity, options);
  }

  private static String dense(int dims, String similarity, String options) {
    return json(
        "{'type': 'stream_vector', 'dims': %d, 'similarity': '%s', 'index_options': {%s}}",
        dims, similarity, options);
  }

  /** Some documents lack each kind of vector, so that ordinals are not document numbers. */
  private static Object document(int id) {
    Random random = new Random(id * 0x9E3779B97F4A7C15L);
    Map<String, Object> document = new HashMap<>();
    document.put("n", id);
    document.put("@timestamp", Instant.ofEpochSecond(1_750_000_000L + 60L * id).toString());
    if (id % 100 != 99) {
      float[] vector = vector(random, DIMS);
      FIELDS.keySet().forEach(field -> document.put(field, vector));
      Map<String, Float> terms = new HashMap<>();
      random.ints(4, 0, 60).forEach(term -> terms.put("t" + term, random.nextInt(1, 64) / 8f));
      document.put("terms", terms);
    }
    boolean listed = id % LISTED_EVERY == 0;
    if (listed) {
      float[] vector = vector(random, DIMS);
      document.put("lists_wide", vector(random, WIDE_DIMS));
      document.put(
          "lists_unit", Vectors.scaled(vector, 1 / Math.sqrt(Similarity.dot(vector, vector))));
      document.put("lists_inner", vector);
      document.put("lists_decoded", vector);
      document.put("lists_half", vector);
      document.put("lists_bytes", random.ints(DIMS, Byte.MIN_VALUE, Byte.MAX_VALUE).toArray());
      document.put("lists_bits", random.ints(Long.BYTES, Byte.MIN_VALUE, Byte.MAX_VALUE).toArray());
    }
    if (id % 3 > 0) {
      List<Map<String, float[]>> parts =
          Stream.generate(() -> vector(random, DIMS))
              .map(part -> listed ? Map.of("v", part, "w", part) : Map.of("v", part))
              .limit(id % 3)
              .toList();
      document.put("parts", parts);
    }
    return document;
  }

  /** Multiples of 1/64, which compress well. */
  private static float[] vector(Random random, int dims) {
    float[] vector = new float[dims];
    for (int i = 0; i < dims; i++) {
      vector[i] = Math.round(64 * random.nextGaussian()) / 64f;
    }
    return vector;
  }

  /** A decoded or normalized vector comes back a little changed. */
  static void assertAlike(JsonNode written, JsonNode read) {
    assertThat(read.size()).isEqualTo(written.size());
    if (written.isObject()) {
      written.forEachEntry((member, value) -> assertAlike(value, read.get(member)));
    } else if (written.isArray()) {
      for (int i = 0; i < written.size(); i++) {
        assertAlike(written.get(i), read.get(i));
      }
    } else if (written.isNumber()) {
      assertThat(read.asDouble()).isCloseTo(written.asDouble(), within(0.005));
    } else {
      assertThat(read).isEqualTo(written);
    }
  }
}
