package org.freshet.elasticsearch.knn;

import static org.hamcrest.Matchers.instanceOf;

import java.io.IOException;
import java.util.Collection;
import java.util.List;
import org.apache.lucene.search.BoostQuery;
import org.apache.lucene.search.KnnFloatVectorQuery;
import org.apache.lucene.search.Query;
import org.elasticsearch.common.Strings;
import org.elasticsearch.common.compress.CompressedXContent;
import org.elasticsearch.common.settings.Settings;
import org.elasticsearch.index.IndexVersion;
import org.elasticsearch.index.mapper.MapperService;
import org.elasticsearch.index.query.AbstractQueryBuilder;
import org.elasticsearch.index.query.QueryBuilder;
import org.elasticsearch.index.query.SearchExecutionContext;
import org.elasticsearch.plugins.Plugin;
import org.elasticsearch.search.vectors.DenseVectorQuery;
import org.elasticsearch.search.vectors.RescoreKnnVectorQuery;
import org.elasticsearch.search.vectors.VectorSimilarityQuery;
import org.elasticsearch.test.AbstractBuilderTestCase;
import org.elasticsearch.xcontent.XContentParser;
import org.elasticsearch.xcontent.json.JsonXContent;
import org.freshet.elasticsearch.FreshetPlugin;
import org.freshet.elasticsearch.common.QueryTree;
import org.freshet.elasticsearch.common.ShardQuery;
import org.freshet.elasticsearch.mapper.EngineSwitch;
import org.freshet.search.Effort;
import org.freshet.search.SubsetKnnQuery;

/** The Lucene query that a copied {@code knn} becomes. Results are tested over REST. */
public class KnnTranslationTests extends AbstractBuilderTestCase {
  private static final float[] VECTOR = {1, 0};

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
          "dot": {"type": "stream_vector", "dims": 2, "similarity": "dot_product"},
          "product": {"type": "stream_vector", "dims": 2, "similarity": "max_inner_product"},
          "flat": {"type": "stream_vector", "dims": 2, "index_options": {"type": "flat"}},
          "int8": {"type": "stream_vector", "dims": 2, "index_options": {"type": "int8_flat"}},
          "rescored": {"type": "stream_vector", "dims": 2,
            "index_options": {"type": "int8_flat", "rescore_vector": {"oversample": 2}}},
          "half": {"type": "stream_vector", "dims": 2, "element_type": "bfloat16"},
          "bytes": {"type": "stream_vector", "dims": 2, "element_type": "byte"},
          "bits": {"type": "stream_vector", "dims": 16, "element_type": "bit"},
          "int8_hnsw": {"type": "stream_vector", "dims": 2, "index_options": {"type": "int8_hnsw"}},
          "disk": {"type": "stream_vector", "dims": 2, "index_options": {"type": "bbq_disk"}},
          "lvq": {"type": "stream_vector", "dims": 2, "index_options": {"type": "lvq_flat"}},
          "dense": {"type": "dense_vector", "dims": 2, "index_options": {"type": "hnsw"}}}}
        """;
    mappers.merge(
        "_doc", new CompressedXContent(mapping), MapperService.MergeReason.MAPPING_RECOVERY);
  }

  public void testNumCandidatesIsTheBudgetOfTheShard() throws IOException {
    assertEquals(search(7, 40), swapped(knn("l2", ", 'k': 7, 'num_candidates': 40")));
    assertEquals(search(10, 15), swapped(knn("l2", "")));
    assertEquals(search(4, 4), swapped(knn("l2", ", 'num_candidates': 4")));
    assertEquals(new BoostQuery(search(10, 15), 2), swapped(knn("l2", ", 'boost': 2")));
  }

  public void testRescoringGetsTheOversampledHits() throws IOException {
    assertEquals(
        RescoreKnnVectorQuery.fromInnerQuery("l2", VECTOR, 7, 18, search(18, 18)),
        swapped(knn("l2", ", 'k': 7, 'rescore_vector': {'oversample': 2.5}")));
  }

  public void testSimilarityCutsAtExactlyTheStockScore() throws IOException {
    for (String field : List.of("l2", "cosine", "dot", "product")) {
      for (int i = 0; i < 20; i++) {
        String knn = knn(field, ", 'similarity': " + (2 * randomFloat() - 1));
        VectorSimilarityQuery stock = (VectorSimilarityQuery) stock(knn);
        VectorSimilarityQuery swapped = (VectorSimilarityQuery) swapped(knn);
        assertThat(swapped.getInnerKnnQuery(), instanceOf(ShardQuery.class));
        assertEquals(withoutInner(stock), withoutInner(swapped));
      }
    }
  }

  /** Only the string form shows the least score. */
  private static String withoutInner(VectorSimilarityQuery query) {
    return query.toString().replace(query.getInnerKnnQuery().toString(), "");
  }

  public void testAFilterThatIsRewrittenDoesNotUndoTheSwap() throws IOException {
    String knn = knn("l2", ", 'filter': {'match': {'" + KEYWORD_FIELD_NAME + "': 'a'}}");
    Query filter = ((KnnFloatVectorQuery) stock(knn)).getFilter();
    assertNotNull(filter);
    assertEquals(
        new ShardQuery(
            "l2",
            SubsetKnnQuery.builder("l2", VECTOR, 10)
                .effort(new Effort.Candidates(15))
                .filter(filter)
                .build()),
        swapped(knn));
  }

  public void testAStockFlatTypeMatchesEveryVectorUnlessItIsRescored() throws IOException {
    String rescore = ", 'rescore_vector': {'oversample': 2}";
    for (String knn :
        List.of(
            knn("flat", ""),
            knn("flat", rescore),
            knn("int8", ""),
            knn("rescored", ", 'rescore_vector': {'oversample': 0}"))) {
      assertThat(knn, swapped(knn), instanceOf(DenseVectorQuery.class));
    }
    assertThat(swapped(knn("int8", rescore)), instanceOf(RescoreKnnVectorQuery.class));
    assertThat(swapped(knn("rescored", "")), instanceOf(ShardQuery.class));
    assertThat(swapped(knn("lvq", "")), instanceOf(ShardQuery.class));
  }

  public void testEveryKindOfFieldIsSearchedAsOneShard() throws IOException {
    for (String field : List.of("l2", "half", "bytes", "bits", "int8_hnsw", "disk")) {
      String knn = knn(field, "");
      assertThat(field, swapped(knn), instanceOf(ShardQuery.class));
      Query rescored = swapped(knn(field, ", 'rescore_vector': {'oversample': 2}"));
      assertThat(
          field,
          rescored instanceof RescoreKnnVectorQuery outer ? outer.innerQuery() : rescored,
          instanceOf(ShardQuery.class));
    }
  }

  public void testOtherFieldsStayStock() throws IOException {
    for (String field : List.of("dense", "unmapped")) {
      String knn = knn(field, ", 'similarity': 0.5");
      QueryBuilder query = parse(knn);
      assertSame(query, ShardKnnQueryBuilder.swapWithin(query, createSearchExecutionContext()));
      assertEquals(stock(knn), swapped(knn));
    }
  }

  public void testEveryKnnOfACompoundQueryIsSwappedAndTheCopyReadsTheSame() throws IOException {
    String query =
        """
        {'bool': {'must_not': %s, 'should': [%s, {'function_score': {'query': {'dis_max': {'queries': [%s]}}, 'weight': 2}}]}}
        """
            .formatted(
                knn("l2", ", '_name': 'far', 'boost': 2"),
                knn("dense", ", 'filter': " + knn("dot", "")),
                knn("cosine", ", 'similarity': 0.5"));
    SearchExecutionContext context = createSearchExecutionContext();
    assertEquals(
        3, QueryTree.find(parse(query), part -> KnnTranslation.takes(part, context)).size());
    assertEquals(3, QueryTree.find(copy(query), ShardKnnQueryBuilder.class::isInstance).size());
    assertEquals(Strings.toString(parse(query)), Strings.toString(copy(query)));
  }

  private static Query search(int k, int candidates) {
    return new ShardQuery(
        "l2",
        SubsetKnnQuery.builder("l2", VECTOR, k).effort(new Effort.Candidates(candidates)).build());
  }

  private static String knn(String field, String options) {
    return "{'knn': {'field': '%s', 'query_vector': [1, 0]%s}}".formatted(field, options);
  }

  private QueryBuilder parse(String query) throws IOException {
    try (XContentParser parser =
        createParser(JsonXContent.jsonXContent, query.replace('\'', '"'))) {
      return AbstractQueryBuilder.parseTopLevelQuery(parser);
    }
  }

  private QueryBuilder copy(String query) throws IOException {
    return ShardKnnQueryBuilder.swapWithin(parse(query), createSearchExecutionContext());
  }

  private Query stock(String query) throws IOException {
    return createSearchExecutionContext().toQuery(parse(query)).query();
  }

  private Query swapped(String query) throws IOException {
    return createSearchExecutionContext().toQuery(copy(query)).query();
  }
}
