package org.freshet.tools.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.Stream;
import org.junit.Test;

/** Loads into indices that are closed, rolled over or routed. */
public class LoadTargetsTests extends CommandTestCase {
  private static final String TABLE = "id,price,v\na,1,[1 0]\nb,2,[0 1]\n";
  private static final String FIELDS =
      "'mappings': {'properties': {'v': {'type': 'stream_vector', 'dims': 2}}}";

  @Test
  public void aClosedIndexStopsTheLoadAtOnce() throws IOException {
    client().put("/test", body("{%s}", FIELDS));
    client().post("/test/_close", null);
    assertThat(load(1, file("a.csv", TABLE))).contains("[test] is closed", "/test/_open");
    assertThat(path("rejects")).doesNotExist();
    assertThat(mapping().path("properties").has("price")).isFalse();
  }

  @Test
  public void soDoesAnAliasWithoutAWriteIndex() throws IOException {
    client().put("/test-1", body("{'aliases': {'test': {'is_write_index': false}}, %s}", FIELDS));
    assertThat(load(1, file("a.csv", TABLE))).contains("[test] has no write index");
    client().put("/test-2", body("{'aliases': {'test': {}}, %s}", FIELDS));
    assertThat(load(1, path("a.csv"))).contains("has no write index", "test-1", "test-2");
    assertThat(path("rejects")).doesNotExist();
  }

  @Test
  public void theSameLoadAfterARolloverDoublesNothing() throws IOException {
    client()
        .put(
            "/_index_template/test",
            body("{'index_patterns': ['test-*'], 'template': {%s}}", FIELDS));
    client().put("/test-000001", body("{'aliases': {'test': {'is_write_index': true}}}"));
    Path hashed = file("hashed.csv", "v\n[1 1]\n[1 1]\n");
    assertThat(load(0, file("a.csv", TABLE), "--id=id")).contains("Add these to it: [id, price]");
    load(0, hashed);
    client().post("/test/_rollover", null);

    assertThat(load(0, hashed)).contains("2 replaced");
    file("a.csv", TABLE.replace("b,2", "b,20") + "c,3,[1 2]\n");
    assertThat(load(0, path("a.csv"), "--id=id")).contains("Loaded 3 rows", "2 replaced");
    assertThat(count()).isEqualTo(5);
    assertThat(client().get("/test-000001/_source/b").path("price").asInt()).isEqualTo(20);
    assertThat(client().get("/test-000002/_search").findValuesAsText("_id")).containsExactly("c");

    client().put("/test-000001/_block/write", null);
    assertThat(load(0, path("a.csv"), "--id=id")).contains("Loaded 1 row", "Skipped 2 rows");
    assertThat(count()).isEqualTo(5);

    client().post("/test-000001/_close", null);
    assertThat(load(1, hashed)).contains("must be open", "--index test-000002");
    client().post("/test-000001/_open", null);
    assertThat(count()).isEqualTo(5);
  }

  @Test
  public void anIndexWithARouterTakesEachRowOnce() throws IOException {
    client().put("/test", body("{'settings': {'number_of_shards': 2}, %s}", FIELDS));
    Random random = new Random(1);
    List<double[]> sample =
        Stream.generate(() -> random.doubles(2, -1, 1).toArray()).limit(600).toList();
    client()
        .put("/test/_freshet/router", Map.of("field", "v", "sample", Map.of("vectors", sample)));

    assertThat(load(0, file("a.csv", TABLE), "--id=id")).contains("Loaded 2 rows");
    assertThat(load(0, file("a.csv", TABLE + "c,3,[-1 -1]\n"), "--id=id"))
        .contains("Loaded 1 row ", "Skipped 2 rows", "delete its document first");
    assertThat(count()).isEqualTo(3);
  }

  @Test
  public void aLoadOfWhichEveryRowIsRejectedFails() throws IOException {
    assertThat(load(1, file("a.csv", "v\n[0 0]\n"))).contains("Loaded 0 rows", "zero magnitude");
    assertThat(path("rejects")).exists();
  }

  @Test
  public void aDryRunReadsTheIndexAndWritesNothing() throws IOException {
    file("rejects", "of an earlier run");
    assertThat(load(0, file("a.csv", TABLE), "--dry-run")).contains("Mapping:", "With --id id,");
    assertThat(client().send("GET", "/test", null).status()).isEqualTo(404);

    client().put("/test", body("{%s}", FIELDS));
    assertThat(load(3, file("a.csv", TABLE + "c,3,[1]\n"), "--dry-run", "--exclude=id"))
        .containsSubsequence(
            "id     left out", "Added to the mapping:", "\"price\"", "1 would be rejected");
    assertThat(mapping().path("properties").size()).isEqualTo(1);
    assertThat(count()).isZero();
    assertThat(path("rejects")).hasContent("of an earlier run");
  }

  @Test
  public void aDryRunOfACopy() throws IOException {
    client().put("/test-old", body("{%s}", FIELDS.replace("stream_", "dense_")));
    client().put("/test-old/_doc/a", body("{'v': [3, 4]}"));
    assertThat(load(0, "--from-index=test-old", "--dry-run"))
        .contains("stream_vector", "{\"_id\":\"a\"");
    assertThat(client().send("GET", "/test", null).status()).isEqualTo(404);
  }
}
