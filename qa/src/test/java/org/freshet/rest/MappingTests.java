package org.freshet.rest;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import org.junit.Test;

/** Mappings, their updates, and the index setting that goes with them. */
public class MappingTests extends RestTestCase {
  private static final String FIELD = "{'type': 'stream_vector', 'dims': 8}";
  private static final String MAPPING = json("{'properties': {'v': %s}}", FIELD);
  private static final Pattern STEP = Pattern.compile("\\((POST|PUT) (/[^ )]+) ?([^)]*)\\)");

  private final Vectors vectors = new Vectors();

  @Test
  public void aMappingReadsBackAsWrittenAndCreatesItsTwin() throws IOException {
    String definition =
        json(
            "{'type':'stream_vector','dims':8,'similarity':'l2_norm',"
                + "'index_options':{'means':3,'alpha':1.1},'meta':{'model':'small'}}");
    TestIndex index = TestIndex.create(client, "test", "", "'v': " + definition);
    JsonNode mappings = client.get(index.path("_mapping")).at("/test/mappings");
    assertThat(mappings.at("/properties/v")).hasToString(definition);

    client.put("/test-twin", Map.of("mappings", mappings));
    assertThat(client.get("/test-twin/_mapping").at("/test-twin/mappings")).isEqualTo(mappings);

    JsonNode effective = client.get(index.path("_mapping/field/v?include_defaults=true"));
    assertThat(effective.findValue("index_options").get("type").asText()).isEqualTo("lvq_graph");
    TestIndex plain = TestIndex.create(client, "test-plain", "", "'v': " + FIELD);
    effective = client.get(plain.path("_mapping/field/v?include_defaults=true"));
    assertThat(effective.findValue("index_options").get("type").asText()).isEqualTo("auto");
    JsonNode caps = client.get(index.path("_field_caps?fields=v")).at("/fields/v/dense_vector");
    assertThat(caps.get("searchable").asBoolean()).isTrue();
    assertThat(caps.at("/meta/model/0").asText()).isEqualTo("small");
  }

  @Test
  public void aBadOptionIsRefusedWhereverItIsWritten() throws IOException {
    String mapping = json("{'properties': {'v': %s}}", withOptions(8, "'bits': 5"));
    String[] reasons = {"field [v]", "[bits] must be one of [4, 8] but was [5]"};
    assertRefused("PUT", "/test", json("{'mappings': %s}", mapping), reasons);
    String template = json("{'template': {'mappings': %s}}", mapping);
    assertRefused("PUT", "/_component_template/test", template, reasons);
    TestIndex index = TestIndex.create(client, "test", "", "'v': " + FIELD);
    assertRefused("PUT", index.path("_mapping"), mapping, reasons);
  }

  @Test
  public void newOptionsApplyToFlushesAndMergesWithoutReopening() throws IOException {
    int dims = 256;
    int half = 1500;
    List<float[]> data = vectors.units(2 * half, dims);
    String coarse =
        withOptions(dims, "'type': 'lvq_graph', 'bits': 4, 'residual_bits': 0, 'means': 1");
    TestIndex index = TestIndex.create(client, "test", "", "'v': " + coarse);
    index.add(0, half, id -> Map.of("v", Vectors.base64(data.get(id))));
    long coarseCodes = index.bytes("v", "veq");
    long graph = index.bytes("v", "vex");

    String fine = withOptions(dims, "'type': 'lvq_flat', 'bits': 8, 'residual_bits': 8");
    client.put(index.path("_mapping"), json("{'properties': {'v': %s}}", fine));
    index.add(half, 2 * half, id -> Map.of("v", Vectors.base64(data.get(id))));
    long bytePerDimension = (long) half * dims;
    assertThat(coarseCodes).isLessThan(bytePerDimension);
    assertThat(index.bytes("v", "veq") - coarseCodes).isGreaterThanOrEqualTo(bytePerDimension);
    assertThat(index.bytes("v", "residuals")).isGreaterThanOrEqualTo(bytePerDimension);
    assertThat(index.bytes("v", "vex")).isPositive().isEqualTo(graph);
    index.assertServes("v", data.get(1), 1);

    index.merge();
    assertThat(index.bytes("v", "veq")).isGreaterThanOrEqualTo(2 * bytePerDimension);
    assertThat(index.bytes("v", "vex")).isZero();
    index.assertServes("v", data.get(1), 1);
  }

  @Test
  public void addingTheFieldToAPlainIndexGivesStepsThatWork() throws IOException {
    TestIndex index = TestIndex.create(client, "test", "", "'n': {'type': 'integer'}");
    index.add(100, 110, id -> Map.of("n", id));
    assertThat(client.get(index.path("_settings")).findValues("freshet")).isEmpty();
    String dynamic = json("{'dynamic_templates': [{'v': {'match': 'v', 'mapping': %s}}]}", FIELD);
    assertRefused("PUT", index.path("_mapping"), dynamic, "[index.freshet.enabled]");
    assertRefused("PUT", index.path("_mapping"), MAPPING, "field [v]", "[index.freshet.enabled]");

    JsonNode error = client.send("PUT", index.path("_mapping"), MAPPING).body().get("error");
    var steps = STEP.matcher(error.get("reason").asText()).results().toList();
    assertThat(steps).hasSize(1);
    for (var step : steps) {
      String body = step.group(3).isEmpty() ? null : step.group(3);
      assertThat(client.send(step.group(1), step.group(2), body).status()).isEqualTo(200);
    }

    client.put(index.path("_mapping"), MAPPING);
    List<float[]> data = vectors.units(10, 8);
    index.add(data, 1);
    index.merge();
    index.assertServes("v", data.get(3), 3);
  }

  @Test
  public void theSettingCannotBeOffBesideTheField() throws IOException {
    for (String off : List.of("false", "null")) {
      String settings = json("{'index.freshet.enabled': %s}", off);
      String create = json("{'settings': %s, 'mappings': %s}", settings, MAPPING);
      assertRefused("PUT", "/test", create, "[index.freshet.enabled] must be true");

      TestIndex index = TestIndex.create(client, "test-" + off, "", "'v': " + FIELD);
      client.post(index.path("_close"), null);
      assertRefused("PUT", index.path("_settings"), settings, "needs [index.freshet.enabled]");
    }
  }

  @Test
  public void aCloneSplitOrShrinkCannotTurnTheSettingOff() throws IOException {
    String settings = "'number_of_shards': 2, 'blocks.write': true";
    TestIndex.create(client, "test", settings, "'v': " + FIELD);
    TestIndex.create(client, "test-served", settings + ", 'freshet.dense_vector': true", "");
    for (String source : List.of("test", "test-served")) {
      for (var resize : Map.of("_clone", 2, "_split", 4, "_shrink", 1).entrySet()) {
        for (String off :
            List.of("'index.freshet.enabled': false", "'freshet': {'enabled': null}")) {
          assertRefused(
              "POST",
              "/" + source + "/" + resize.getKey() + "/test-target",
              json("{'settings': {'index.number_of_shards': %d, %s}}", resize.getValue(), off),
              "[index.freshet.enabled] must be true");
        }
      }
    }
    String bothOff =
        "{'settings': {'index.freshet.enabled': null, 'index.freshet.dense_vector': null}}";
    assertThat(
            client
                .post("/test-served/_clone/test-target", json(bothOff))
                .get("shards_acknowledged")
                .asBoolean())
        .isTrue();
    assertThat(client.post("/test/_clone/test-twin", null).get("shards_acknowledged").asBoolean())
        .isTrue();
  }

  @Test
  public void aRestoreCannotTurnTheSettingOff() throws IOException {
    TestIndex.create(client, "test", "", "'v': " + FIELD);
    client.put("/_snapshot/test", json("{'type': 'fs', 'settings': {'location': 'mapping'}}"));
    client.put("/_snapshot/test/all?wait_for_completion=true", Map.of("indices", "test"));
    try {
      for (String off :
          List.of(
              "'index_settings': {'index.freshet.enabled': false}",
              "'ignore_index_settings': ['index.freshet.*']")) {
        JsonNode reply =
            client
                .send(
                    "POST",
                    "/_snapshot/test/all/_restore",
                    json("{'rename_pattern': 'test', 'rename_replacement': 'test-off', %s}", off))
                .body();
        assertThat(reply.path("error").toString()).contains("needs [index.freshet.enabled]");
        assertThat(client.send("GET", "/test-off", null).status()).isEqualTo(404);
      }
    } finally {
      client.delete("/_snapshot/test");
    }
  }

  @Test
  public void aFirstVectorThatCanBeReadInTwoWaysAsksForDims() throws IOException {
    String fields =
        "'v': {'type': 'stream_vector', 'element_type': 'bfloat16', 'similarity': 'l2_norm'}, 'b': {'type': 'stream_vector', 'element_type': 'byte'}";
    TestIndex index = TestIndex.create(client, "test", "", json(fields));
    String eightOnes = "P4A/gD+AP4A/gD+AP4A/gA==";
    assertRefused(
        "PUT",
        index.path("_doc/1"),
        Map.of("v", eightOnes),
        "field [v]",
        "8 values of bfloat16 or 4 of float",
        "set [dims]");
    assertRefused("PUT", index.path("_doc/1"), Map.of("b", "0a0b0c0d"), "field [b]", "set [dims]");
    assertThat(client.get(index.path("_mapping")).findValues("dims")).isEmpty();

    index.add(0, 1, _ -> Map.of("v", "P4A/gD+A", "b", "CgsM+w=="));
    assertThat(client.get(index.path("_mapping")).findValuesAsText("dims"))
        .containsExactly("4", "3");
    assertThat(index.vector(0, "")).containsExactly(1, 1, 1);
  }

  private static String withOptions(int dims, String options) {
    return json("{'type': 'stream_vector', 'dims': %d, 'index_options': {%s}}", dims, options);
  }
}
