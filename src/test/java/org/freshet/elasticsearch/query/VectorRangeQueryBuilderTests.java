package org.freshet.elasticsearch.query;

import static org.hamcrest.Matchers.containsString;
import static org.hamcrest.Matchers.instanceOf;

import java.io.IOException;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import org.apache.lucene.search.Query;
import org.elasticsearch.common.ParsingException;
import org.elasticsearch.common.compress.CompressedXContent;
import org.elasticsearch.common.settings.Settings;
import org.elasticsearch.index.IndexVersion;
import org.elasticsearch.index.mapper.MapperService;
import org.elasticsearch.index.query.QueryBuilder;
import org.elasticsearch.index.query.SearchExecutionContext;
import org.elasticsearch.plugins.Plugin;
import org.elasticsearch.test.AbstractQueryTestCase;
import org.freshet.elasticsearch.FreshetPlugin;
import org.freshet.elasticsearch.common.ShardQuery;
import org.freshet.elasticsearch.mapper.EngineSwitch;
import org.freshet.search.VectorRangeQuery;
import org.freshet.sparse.SparseVector;

/** The JSON and wire forms of {@code vector_range}, and what it refuses. */
public class VectorRangeQueryBuilderTests extends AbstractQueryTestCase<VectorRangeQueryBuilder> {
  @Override
  protected Collection<Class<? extends Plugin>> getPlugins() {
    return List.of(FreshetPlugin.class);
  }

  @Override
  protected Settings createTestIndexSettings() {
    return indexSettings(IndexVersion.current(), 1, 0)
        .put(EngineSwitch.ENABLED.getKey(), true)
        .build();
  }

  @Override
  protected void initializeAdditionalMappings(MapperService mappers) throws IOException {
    String mapping =
        """
        {"properties": {
          "l2": {"type": "stream_vector", "dims": 2, "similarity": "l2_norm"},
          "cosine": {"type": "stream_vector", "dims": 2},
          "sparse": {"type": "stream_sparse_vector", "similarity": "jaccard"}}}
        """;
    mappers.merge(
        "_doc", new CompressedXContent(mapping), MapperService.MergeReason.MAPPING_UPDATE);
  }

  @Override
  protected VectorRangeQueryBuilder doCreateTestQueryBuilder() {
    VectorClause clause =
        randomBoolean()
            ? new VectorClause(
                randomFrom("l2", "cosine"), new QueryVector(1, randomFloat()), List.of(), null)
            : new VectorClause(
                "sparse",
                new QueryTerms(SparseVector.of(Map.of("a", 1f, "b.c", 1 + randomFloat()))),
                List.of(),
                null);
    return new VectorRangeQueryBuilder(clause, randomFloat(), randomBoolean());
  }

  @Override
  protected VectorRangeQueryBuilder createQueryWithInnerQuery(QueryBuilder filter) {
    return new VectorRangeQueryBuilder(
        new VectorClause("l2", new QueryVector(1, 0), List.of(filter), null), 1, false);
  }

  @Override
  protected Map<String, String> getObjectsHoldingArbitraryContent() {
    return Map.of(QueryVector.NAME, "must be a number");
  }

  @Override
  protected void doAssertLuceneQuery(
      VectorRangeQueryBuilder builder, Query query, SearchExecutionContext context) {
    assertThat(((ShardQuery) query).search(), instanceOf(VectorRangeQuery.class));
  }

  public void testRefusalsNameTheirCause() {
    String table =
        """
        'l2', 'query_vector': [1, 0] | [similarity] is required
        'l2', 'query_vector': [1, 0], 'similarity': 1e39 | [similarity] must be a finite number
        'l2', 'query_vector': [1, 0], 'similarity': -1 | a distance of 0 or more under [l2_norm] but was [-1.0]
        'cosine', 'query_vector': [1, 0], 'similarity': 1.5 | between -1 and 1 under [cosine] but was [1.5]
        'sparse', 'query_vector': ['a'], 'similarity': -0.1 | between 0 and 1 under [jaccard] but was [-0.1]
        'l2', 'query_vector': [1, 0], 'similarity': 1, 'exact': 2 | [exact] must be one of [false, true] but was [2]
        'l2', 'query_vector': [1, 0], 'similarity': 1, 'k': 2 | unknown parameter [k] with value [2]
        'l2', 'query_vector': ['a'], 'similarity': 1 | field [l2] has terms, but the field takes [2] numbers
        'sparse', 'query_vector': [1], 'similarity': 1 | field [sparse] has numbers, but the field takes an object of terms
        'sparse', 'query_vector': {'a': -2}, 'similarity': 1 | weight of term [a] must be a positive, finite float but was [-2.0]
        'sparse', 'query_vector': {}, 'similarity': 1 | between 1 and 65536 terms but has [0]
        'sparse', 'query_vector': ['a', 1], 'similarity': 1 | must hold only strings but has [1]
        """;
    for (String row : table.lines().toList()) {
      String[] sides = row.split(" \\| ", 2);
      String json = ("{'vector_range': {'field': " + sides[0] + "}}").replace('\'', '"');
      Exception refusal =
          expectThrowsAnyOf(
              List.of(ParsingException.class, IllegalArgumentException.class),
              () -> parseQuery(json).toQuery(createSearchExecutionContext()));
      assertThat(refusal.getMessage(), containsString(sides[1]));
    }
  }
}
