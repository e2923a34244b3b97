package org.freshet.rest;

import static org.assertj.core.api.Assertions.assertThat;
import static org.freshet.rest.Similarity.COSINE;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import org.junit.Test;

/** Indices that get the field from a template need no setting either. */
public class TemplateTests extends IndexTypeTestCase {
  private static final int DIMS = 8;
  private final List<float[]> data = vectors.units(10, DIMS);

  @Test
  public void componentTemplateAndRollover() throws IOException {
    client.put(
        "/_component_template/test",
        json("{'template': {'mappings': {'properties': {'v': %s}}}}", field(DIMS, COSINE)));
    client.put(
        "/_index_template/test", json("{'index_patterns': 'test-*', 'composed_of': ['test']}"));
    client.put("/test-000001", json("{'aliases': {'test': {'is_write_index': true}}}"));
    assertTakesVectors("test-000001", "v");
    client.post("/test/_rollover", null);
    assertTakesVectors("test-000002", "v");
  }

  @Test
  public void rolloverPicksUpAFieldAddedToTheTemplate() throws IOException {
    client.put("/test-000001", json("{'aliases': {'test': {'is_write_index': true}}}"));
    putIndexTemplate(json("{'properties': {'v': %s}}", field(DIMS, COSINE)));
    client.post("/test/_rollover", null);
    assertTakesVectors("test-000002", "v");
  }

  @Test
  public void legacyTemplate() throws IOException {
    client.put(
        "/_template/test",
        json(
            "{'index_patterns': 'test-*', 'mappings': {'properties': {'v': %s}}}",
            field(DIMS, COSINE)));
    assertTakesVectors("test-1", "v");
  }

  @Test
  public void dynamicTemplatesMatchByNamePathOrRequest() throws IOException {
    String rules =
        json(
            """
            {'dynamic_templates': [
              {'by_name': {'match': '*_vector', 'mapping': %1$s}},
              {'by_path': {'path_match': 'embeddings.*', 'mapping': %1$s}},
              {'by_request': {'mapping': %1$s}}]}
            """,
            field(DIMS, COSINE));
    client.put("/_component_template/test", json("{'template': {'mappings': %s}}", rules));
    client.put(
        "/_index_template/test", json("{'index_patterns': 'test-*', 'composed_of': ['test']}"));
    assertTakesVectors("test-1", "title_vector");
    assertTakesVectors("test-2", "embeddings.title");

    TestIndex index = new TestIndex(client, "test-3");
    client.post(
        index.path("_bulk?refresh=true"),
        json(
            "{'index': {'_id': '5', 'dynamic_templates': {'v': 'by_request'}}}\n{'v': '%s'}\n",
            Vectors.base64(data.get(5))));
    index.assertServes("v", data.get(5), 5);
  }

  @Test
  public void simulationsAcceptTheField() throws IOException {
    putIndexTemplate(json("{'properties': {'v': %s}}", field(DIMS, COSINE)));
    JsonNode template = client.post("/_index_template/_simulate_index/test-1", null);
    assertThat(template.at("/template/settings/index/freshet/enabled").asText()).isEqualTo("true");

    Object good = Map.of("_id", "0", "_source", Map.of("v", data.get(0)));
    Object bad = Map.of("_id", "1", "_source", Map.of("v", List.of(1)));
    JsonNode ingest = client.post("/_ingest/test-1/_simulate", Map.of("docs", List.of(good, bad)));
    assertThat(ingest.at("/docs/0/doc").findValues("error")).isEmpty();
    assertThat(ingest.at("/docs/1/doc/error/reason").asText()).contains("number of dimensions");
  }

  private static void putIndexTemplate(String mappings) throws IOException {
    client.put(
        "/_index_template/test",
        json("{'index_patterns': 'test-*', 'template': {'mappings': %s}}", mappings));
  }

  private void assertTakesVectors(String name, String field) throws IOException {
    TestIndex index = new TestIndex(client, name);
    index.add(0, data.size(), id -> Map.of(field, data.get(id)));
    index.assertServes(field, data.get(4), 4);
  }
}
