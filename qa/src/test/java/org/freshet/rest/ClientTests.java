package org.freshet.rest;

import static dev.langchain4j.store.embedding.filter.MetadataFilterBuilder.metadataKey;
import static org.assertj.core.api.Assertions.assertThat;

import co.elastic.clients.elasticsearch.ElasticsearchClient;
import co.elastic.clients.elasticsearch.core.SearchResponse;
import co.elastic.clients.json.jackson.JacksonJsonpMapper;
import co.elastic.clients.transport.rest_client.RestClientTransport;
import dev.langchain4j.data.document.Metadata;
import dev.langchain4j.data.embedding.Embedding;
import dev.langchain4j.data.segment.TextSegment;
import dev.langchain4j.store.embedding.EmbeddingMatch;
import dev.langchain4j.store.embedding.EmbeddingSearchRequest;
import dev.langchain4j.store.embedding.elasticsearch.ElasticsearchConfiguration;
import dev.langchain4j.store.embedding.elasticsearch.ElasticsearchConfigurationKnn;
import dev.langchain4j.store.embedding.elasticsearch.ElasticsearchEmbeddingStore;
import java.io.IOException;
import java.io.StringReader;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import org.apache.http.HttpHost;
import org.elasticsearch.client.RestClient;
import org.freshet.docs.Page;
import org.freshet.qa.SlowSuite;
import org.junit.Rule;
import org.junit.Test;
import org.junit.rules.TemporaryFolder;

/** Programs that were written for {@code dense_vector} run on a {@code stream_vector}. */
public class ClientTests extends RestTestCase {
  private static final String MAPPING = "'vector': {'type': 'stream_vector', 'dims': 2}";

  /** LangChain4j's store reads vectors from the source, and needs this without Freshet too. */
  private static final String KEEP_VECTORS = "'mapping.exclude_source_vectors': false";

  private static final String NODE_CLIENT = "@elastic/elasticsearch@9.4.3";

  private static final String PYTHON_CLIENT = "elasticsearch=9.3.0";

  @Rule public final TemporaryFolder folder = new TemporaryFolder();

  @Test
  public void theJavaClient() throws IOException {
    try (ElasticsearchClient java =
        new ElasticsearchClient(new RestClientTransport(restClient(), new JacksonJsonpMapper()))) {
      java.indices()
          .create(
              create ->
                  create
                      .index("test")
                      .withJson(
                          new StringReader(json("{'mappings': {'properties': {%s}}}", MAPPING))));
      for (int id = 0; id < 3; id++) {
        Object document = Map.of("vector", List.of(1, id));
        String name = String.valueOf(id);
        java.index(request -> request.index("test").id(name).document(document));
      }
      java.indices().refresh();
      assertThat(java.indices().getMapping(request -> request.index("test")).toString())
          .contains("stream_vector");

      SearchResponse<Void> knn =
          java.search(
              search -> search.index("test").knn(it -> it.field("vector").queryVector(1f, 2f).k(2)),
              Void.class);
      assertThat(knn.hits().hits()).extracting(hit -> hit.id()).containsExactly("2", "1");
      Object clause = Map.of("field", "vector", "query_vector", List.of(1, 0), "k", 2);
      SearchResponse<Void> subset =
          java.search(
              search -> search.index("test").query(it -> it._custom("subset_knn", clause)),
              Void.class);
      assertThat(subset.hits().hits()).extracting(hit -> hit.id()).containsExactly("0", "1");
    }
  }

  @Test
  public void theLangChain4jStore() throws IOException {
    assertTheStoreRuns(TestIndex.create(client, "test", KEEP_VECTORS, MAPPING), 2);
  }

  /** The store maps nothing itself, and Elasticsearch takes 128 numbers for a dense_vector. */
  @Test
  public void theLangChain4jStoreWithNothingButATemplate() throws IOException {
    client.put(
        "/_index_template/test",
        json(
            "{'index_patterns': ['test'], 'template': {'settings': {'freshet.dense_vector': true, %s}}}",
            KEEP_VECTORS));
    TestIndex index = new TestIndex(client, "test");
    assertTheStoreRuns(index, 128);
    assertThat(client.get(index.path("_mapping")).findValue("vector").get("type").asText())
        .isEqualTo("dense_vector");
    assertThat(client.get(index.path("_freshet/stages")).findValuesAsText("type"))
        .containsOnly("lvq_flat");
  }

  private static Embedding embedding(int second, int dims) {
    return Embedding.from(Arrays.copyOf(new float[] {1, second}, dims));
  }

  private void assertTheStoreRuns(TestIndex index, int dims) throws IOException {
    try (RestClient rest = restClient()) {
      ElasticsearchConfiguration knn = ElasticsearchConfigurationKnn.builder().build();
      ElasticsearchEmbeddingStore store =
          ElasticsearchEmbeddingStore.builder()
              .restClient(rest)
              .indexName("test")
              .configuration(knn)
              .build();
      List<String> ids = new ArrayList<>();
      for (int i = 0; i < 4; i++) {
        ids.add(
            store.add(
                embedding(i, dims),
                TextSegment.from("text " + i, new Metadata().put("odd", i % 2))));
      }
      store.remove(ids.get(1));
      client.post(index.path("_refresh"), null);
      index.assertHasStages("vector");

      EmbeddingSearchRequest.EmbeddingSearchRequestBuilder request =
          EmbeddingSearchRequest.builder().queryEmbedding(embedding(0, dims)).maxResults(2);
      assertThat(store.search(request.build()).matches())
          .extracting(match -> match.embedded().text())
          .containsExactly("text 0", "text 2");
      assertThat(store.search(request.filter(metadataKey("odd").isEqualTo(1)).build()).matches())
          .extracting(EmbeddingMatch::embeddingId)
          .containsExactly(ids.get(3));
    }
  }

  /** Slow, as it installs the client with npm. */
  @Test
  public void theNodeClient() throws Exception {
    SlowSuite.only();
    run(
        "npm",
        "install",
        "--prefix",
        ".",
        "--ignore-scripts",
        "--no-audit",
        "--no-fund",
        NODE_CLIENT);
    String program =
        """
        const es = new (require('@elastic/elasticsearch').Client)({ node: process.argv[1] });
        const ids = reply => reply.hits.hits.map(hit => hit._id).join();
        (async () => {
          await es.indices.create({ index: 'test', mappings: { properties: { %s } } });
          await es.helpers.bulk({ datasource: [0, 1, 2].map(id => ({ id, vector: [1, id] })), refreshOnCompletion: 'test',
            onDocument: doc => ({ index: { _index: 'test', _id: `${doc.id}` } }) });
          const near = { field: 'vector', query_vector: [1, 2], k: 2 };
          const groups = await es.transport.request({ method: 'POST', path: '/test/_freshet/group', body: { field: 'vector', similarity: 0.9 } });
          console.log(ids(await es.search({ index: 'test', knn: near })),
            ids(await es.search({ index: 'test', query: { subset_knn: near } })), `${groups.groups[0].size}`);
        })();
        """;
    assertThat(run("node", "-e", program.formatted(MAPPING), node.uri().toString()))
        .isEqualTo("2,1 2,1 2");
  }

  /** Runs the manual's example. Slow, as it installs Python and the client from conda-forge. */
  @Test
  public void thePythonClientAndItsDsl() throws Exception {
    SlowSuite.only();
    Path python = folder.getRoot().toPath().resolve("python");
    run(
        "micromamba",
        "create",
        "-y",
        "-q",
        "-p",
        python.toString(),
        "--override-channels",
        "-c",
        "conda-forge",
        "python=3.12",
        PYTHON_CLIENT);
    String program =
        String.join("", Page.named("clients.md").blocks("python"))
            .replace("http://localhost:9200", node.uri().toString())
            .replace("\"books\"", "\"test\"")
            .replace("/books/", "/test/");
    assertThat(run(python.resolve("bin/python").toString(), "-W", "error", "-c", program).lines())
        .containsExactly("Emma", "1", "Emma", "stream_vector");
  }

  private String run(String... command) throws Exception {
    Process process =
        new ProcessBuilder(command).directory(folder.getRoot()).redirectErrorStream(true).start();
    String output = new String(process.getInputStream().readAllBytes(), StandardCharsets.UTF_8);
    assertThat(process.waitFor()).as(output).isZero();
    return output.strip();
  }

  private static RestClient restClient() {
    return RestClient.builder(HttpHost.create(node.uri().toString())).build();
  }
}
