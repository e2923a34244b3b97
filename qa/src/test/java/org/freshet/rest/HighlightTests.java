package org.freshet.rest;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import org.junit.Test;

/**
 * Highlighting beside a vector query marks the words of the other clauses, and searches nothing.
 */
public class HighlightTests extends RestTestCase {
  private static final String FIELDS =
      """
      'v': {'type': 'stream_vector', 'dims': 2, 'similarity': 'l2_norm'},
      'terms': {'type': 'stream_sparse_vector'},
      'title': {'type': 'text', 'term_vector': 'with_positions_offsets'},
      'parts': {'type': 'nested', 'properties': {'side': {'type': 'integer'}}}
      """;

  private static final List<String> QUERIES =
      List.of(
          "{'knn': {'field': 'v', 'query_vector': [0, 1], 'k': 5, 'filter': %s}}",
          "{'knn': {'field': 'v', 'query_vector': [0, 1], 'k': 5, 'similarity': 4.5, 'filter': %s}}",
          "{'subset_knn': {'field': 'v', 'query_vector': [0, 1], 'k': 5, 'filter': %s}}",
          "{'subset_knn': {'field': 'terms', 'query_vector': ['a'], 'k': 5, 'filter': %s}}",
          "{'vector_range': {'field': 'v', 'query_vector': [0, 1], 'similarity': 4.5, 'filter': %s}}");

  private static final List<String> FILTERS =
      List.of(
          "[]",
          "{'match': {'title': 'warm'}}",
          "{'nested': {'path': 'parts', 'query': {'term': {'parts.side': 1}}}}");

  @Test
  public void everyHighlighterMarksTheTextQueryAlone() throws IOException {
    for (int shards : List.of(1, 2)) {
      TestIndex index =
          TestIndex.create(client, "test-" + shards, "'number_of_shards': " + shards, json(FIELDS));
      index.add(0, 20, HighlightTests::document);
      for (String query : QUERIES) {
        for (String filter : FILTERS) {
          for (String highlighter : List.of("unified", "plain", "fvh")) {
            String body =
                json(
                    """
                    {'size': 5, 'query': {'bool': {'must': [{'match': {'title': 'coat'}}, %s]}},
                     'highlight': {'type': '%s', 'fields': {'title': {}}}}
                    """,
                    query.formatted(filter), highlighter);
            JsonNode reply = index.search(body);
            assertThat(Hit.all(reply)).as(body).hasSize(5);
            assertThat(reply.findValues("highlight"))
                .as(body)
                .hasSize(5)
                .allMatch(marked -> marked.at("/title/0").asText().equals("a warm <em>coat</em>"));
          }
        }
      }
    }
  }

  private static Object document(int id) {
    return Map.of(
        "v",
        List.of(id, 1),
        "terms",
        List.of("a"),
        "title",
        "a warm coat",
        "parts",
        Map.of("side", 1));
  }
}
