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
    assertThat(steps).hasSize(3);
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

  private static String withOptions(int dims, String options) {
    return json("{'type': 'stream_vector', 'dims': %d, 'index_options': {%s}}", dims, options);
  }
}
