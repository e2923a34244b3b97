package org.freshet.elasticsearch.query;

import static org.hamcrest.Matchers.containsString;
import static org.hamcrest.Matchers.instanceOf;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import org.apache.lucene.index.IndexReader;
import org.apache.lucene.index.VectorSimilarityFunction;
import org.apache.lucene.search.IndexSearcher;
import org.apache.lucene.search.MatchNoDocsQuery;
import org.apache.lucene.search.Query;
import org.elasticsearch.common.ParsingException;
import org.elasticsearch.common.compress.CompressedXContent;
import org.elasticsearch.common.settings.Settings;
import org.elasticsearch.index.IndexVersion;
import org.elasticsearch.index.mapper.DateFieldMapper.DateFieldType;
import org.elasticsearch.index.mapper.MapperService;
import org.elasticsearch.index.query.QueryBuilder;
import org.elasticsearch.index.query.QueryBuilders;
import org.elasticsearch.index.query.SearchExecutionContext;
import org.elasticsearch.plugins.Plugin;
import org.elasticsearch.search.internal.ContextIndexSearcher;
import org.elasticsearch.search.vectors.VectorSimilarityQuery;
import org.elasticsearch.tasks.TaskCancelledException;
import org.elasticsearch.test.AbstractQueryTestCase;
import org.freshet.codec.LvqGraphOptions;
import org.freshet.codec.Strategy;
import org.freshet.codec.Traversal;
import org.freshet.codec.VectorIndex;
import org.freshet.elasticsearch.FreshetPlugin;
import org.freshet.elasticsearch.common.ShardQuery;
import org.freshet.elasticsearch.mapper.EngineSwitch;
import org.freshet.quantize.Generated;
import org.freshet.search.Effort;
import org.freshet.search.SubsetKnnQuery;
import org.freshet.search.TimeWindow;

/** Parsing, the wire form and the translation to Lucene. Results are tested over REST. */
public class SubsetKnnQueryBuilderTests extends AbstractQueryTestCase<SubsetKnnQueryBuilder> {
  private static final String FIELD = VectorIndex.FIELD;
  private static final String VALID = "'field': 'vector', 'query_vector': [1, 0, 0]";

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
          "vector": {"type": "stream_vector", "dims": 3, "similarity": "l2_norm"},
          "vector_alias": {"type": "alias", "path": "vector"},
          "cosine": {"type": "stream_vector", "dims": 3},
          "dot": {"type": "stream_vector", "dims": 3, "similarity": "dot_product"},
          "bytes": {"type": "dense_vector", "dims": 3, "element_type": "byte", "index_options": {"type": "hnsw"}}}}
        """;
    mappers.merge(
        "_doc", new CompressedXContent(mapping), MapperService.MergeReason.MAPPING_UPDATE);
  }

  @Override
  protected SubsetKnnQueryBuilder doCreateTestQueryBuilder() {
    List<QueryBuilder> filters =
        randomList(2, () -> QueryBuilders.termQuery(KEYWORD_FIELD_NAME, randomAlphaOfLength(4)));
    Map<String, Object> range =
        Map.ofEntries(
            Map.entry(
                "field", randomFrom(DATE_FIELD_NAME, DATE_NANOS_FIELD_NAME, DATE_ALIAS_FIELD_NAME)),
            Map.entry(randomFrom("gt", "gte"), "2024||/M"),
            Map.entry(randomFrom("lt", "lte"), "2026"),
            Map.entry("format", "uuuu"),
            Map.entry("time_zone", randomFrom("+01:00", "Asia/Tokyo")));
    return new SubsetKnnQueryBuilder(
        new VectorClause(
            randomFrom(FIELD, "vector_alias", "cosine"),
            new QueryVector(1, randomFloat(), -randomFloat()),
            filters,
            randomBoolean() ? null : TimeRange.parse(range)),
        Scoring.parse(
            randomFrom(
                Map.of(),
                Map.of("similarity", 0.5f),
                Map.of(
                    "decay",
                    Map.of(
                        "field",
                        DATE_FIELD_NAME,
                        "origin",
                        "2025-01-01",
                        "scale",
                        "3d",
                        "function",
                        "gauss")))),
        randomBoolean() ? null : between(1, 100),
        randomBoolean()
            ? new Effort.TargetRecall(between(1, 100) / 100f)
            : new Effort.Candidates(between(100, 10_000)),
        randomFrom(Strategy.values()),
        randomFrom(
            Traversal.DEFAULT,
            new Traversal.Beam(between(1, 64)),
            new Traversal.HillClimb(between(1, 64))));
  }

  @Override
  protected SubsetKnnQueryBuilder createQueryWithInnerQuery(QueryBuilder filter) {
    return new SubsetKnnQueryBuilder(
        new VectorClause(FIELD, new QueryVector(1, 0, 0), List.of(filter), null),
        Scoring.PLAIN,
        1,
        Effort.DEFAULT,
        Strategy.AUTO,
        Traversal.DEFAULT);
  }

  @Override
  protected void doAssertLuceneQuery(
      SubsetKnnQueryBuilder builder, Query query, SearchExecutionContext context) {
    Query search = query instanceof VectorSimilarityQuery least ? least.getInnerKnnQuery() : query;
    assertThat(((ShardQuery) search).search(), instanceOf(SubsetKnnQuery.class));
    assertFalse("the alias is resolved in " + query, query.toString().contains("_alias"));
  }

  public void testEveryParameterCountsOnTheWireAndInEquality() throws IOException {
    String like = "'field': 'vector', 'like': {'id': '1'%s}";
    List<QueryBuilder> seen = new ArrayList<>();
    for (String members :
        List.of(
            VALID,
            "'field': 'cosine', 'query_vector': [1, 0, 0]",
            "'field': 'vector', 'query_vector': [0, 1, 0]",
            like.formatted(""),
            like.formatted(", 'index': 'a'"),
            like.formatted(", 'routing': 'a'"),
            VALID + ", 'k': 10",
            VALID + ", 'similarity': 2",
            VALID + ", 'decay': {'scale': '1d'}",
            VALID + ", 'decay': {'scale': '1d', 'offset': '1d'}",
            VALID + ", 'filter': {'ids': {'values': ['1']}}",
            VALID + ", 'time_range': {}",
            VALID + ", 'time_range': {'gt': 1700000000000}",
            VALID + ", 'time_range': {'gte': 1700000000000}",
            VALID + ", 'target_recall': 0.5",
            VALID + ", 'num_candidates': 50",
            VALID + ", 'traversal': {'type': 'beam'}",
            VALID + ", 'traversal': {'type': 'beam', 'size': 4}",
            VALID + ", 'traversal': {'type': 'hill_climb', 'restarts': 4}",
            VALID + ", 'strategy': 'scan'")) {
      QueryBuilder query = parse(members);
      assertSerialization(query);
      assertParsedQuery(query.toString(), query);
      assertFalse(members, seen.contains(query));
      seen.add(query);
    }
  }

  public void testOtherSpellingsMeanTheSame() throws IOException {
    SearchExecutionContext context = createSearchExecutionContext();
    assertEquals(
        parse(VALID).toQuery(context).toString(),
        parse("'field': 'vector', 'query_vector': 'P4AAAAAAAAAAAAAA'").toQuery(context).toString());
    String defaults =
        ", 'target_recall': 0.95, 'strategy': 'auto', 'traversal': {'type': 'best_first'}, 'filter': []";
    assertEquals(parse(VALID), parse(VALID + defaults));
    assertEquals(
        parse(VALID + ", 'time_range': {'field': '@timestamp', 'lt': '2020', 'gte': null}"),
        parse(VALID + ", 'time_range': {'lt': '2020'}"));
  }

  public void testRefusalsNameTheParameterTheValueAndWhatIsAllowed() {
    String table =
        """
        'k': 0 | [k] must be an integer between 1 and 10000 but was [0]
        'k': 10001 | [k] must be an integer between 1 and 10000 but was [10001]
        'k': 2.5 | but was [2.5]
        'k': [1] | but was [[1]]
        'num_candidates': 10001 | [num_candidates] must be an integer between 1 and 10000
        'k': 5, 'num_candidates': 4 | [num_candidates] must be at least [k], which is 5, but was [4]
        'target_recall': 1.5 | [target_recall] must be above 0 and at most 1 but was [1.5]
        'target_recall': 'high' | [target_recall] must be a number but was [high]
        'target_recall': 0.9, 'num_candidates': 50 | [target_recall] or [num_candidates] but was given both
        'strategy': 'fast' | [strategy] must be one of [auto, scan, index] but was [fast]
        'traversal': {'type': 'tabu', 'size': 4} | [traversal.type] must be one of [best_first, beam, hill_climb] but was [tabu]
        'traversal': {'type': 'beam', 'size': 0} | [traversal.size] must be between 1 and 1024 but was [0]
        'traversal': {'type': 'hill_climb', 'size': 4} | [traversal.size] with value [4]; allowed are [type, restarts]
        'traversal': {'type': 'best_first', 'size': 4} | [traversal.size] with value [4]; allowed are [type]
        'traversal': 'beam' | [traversal] must be an object with a [type] but was [beam]
        'like': {'id': '1'} | [query_vector], [query_vector_builder] or [like] but was given more than one
        'similarity': 'high' | [similarity] must be a number
        'decay': {} | [decay.scale] is required
        'decay': {'scale': '0s'} | [decay.scale] must be a time of at least 1ms
        'decay': {'scale': '1d', 'decay': 1} | [decay.decay] must be above 0 and below 1
        'decay': {'scale': '1d', 'function': 'step'} | [decay.function] must be one of [exp, gauss, linear]
        'like': {'index': 'a'} | [like.id] must be a string that is not empty but was [null]
        'like': {'_id': '1'} | [like._id] with value [1]; allowed are [id, index, routing]
        'filter': [3] | [filter] must be a query or a list of queries but was [3]
        'time_range': {'from': 1} | [time_range.from] with value [1]; allowed are [field, gt, gte,
        'time_range': {'gt': 1, 'gte': 1} | [time_range] takes [gt] or [gte] but was given both
        'time_range': {'lt': true} | [time_range.lt] must be a date, date math or a number but was [true]
        'time_range': {'time_zone': 'Mars'} | [time_range.time_zone] must be a UTC offset or an IANA zone but was [Mars]
        'time_range': {'format': 'bogus'} | [time_range.format] must be a date format but was [bogus]
        'boost': -1 | [boost] must be finite and not negative but was [-1]
        'radius': 0.5 | unknown parameter [radius] with value [0.5]; allowed are [field,
        """;
    table
        .lines()
        .map(row -> row.split(" \\| ", 2))
        .forEach(row -> assertUnparsable(VALID + ", " + row[0], row[1]));
    assertUnparsable("'query_vector': [1]", "[field] is required");
    assertUnparsable("'field': 'vector'", "or [like] but was given none of them");
    assertUnparsable(
        "'query_vector': [1, null]", "[query_vector[1]] must be a number but was [null]");
    assertUnparsable("'query_vector': 'no!'", "floats in base64 but was [no!]");
  }

  public void testAQueryMustFitTheMapping() {
    assertUnfit(FIELD, "[1, 0]", "field [vector] has [2] dimensions, but the field has [3]");
    assertUnfit(FIELD, "[1, 1e39, 0]", "field [vector] must hold finite floats but has [Infinity]");
    assertUnfit(FIELD, "'AAAA'", "but was [3 bytes in base64]");
    assertUnfit(FIELD, "'f8AAAAAAAAAAAAAA'", "has [NaN] at position [0]");
    for (String field : List.of(FIELD, "cosine", "dot")) {
      assertUnfit(field, "[1e30, 0, 0]", "field [" + field + "] has a squared norm that overflows");
    }
    assertUnfit("cosine", "[0, 0, 0]", "field [cosine] has zero magnitude");
    assertUnfit("dot", "[1, 1, 0]", "field [dot] must be of unit length");
    assertUnfit("bytes", "[1.5, 0, 0]", "1.5");
    assertUnfit(KEYWORD_FIELD_NAME, "[1, 0, 0]", "is of type [keyword]");
    String range = "[1, 0, 0], 'time_range': {'field': '%s', 'gte': 'soon'}";
    assertUnfit(FIELD, range.formatted(INT_FIELD_NAME), "is a field of type [integer]");
    assertUnfit(FIELD, range.formatted(DATE_FIELD_NAME), "invalid [time_range] on field");
  }

  public void testOnlyCosineNormalizes() throws IOException {
    assertEquals(
        new ShardQuery(
            "cosine", SubsetKnnQuery.builder("cosine", new float[] {0, 0.6f, 0.8f}, 10).build()),
        toQuery("'field': 'cosine', 'query_vector': [0, 3, 4]"));
    assertEquals(
        new ShardQuery(FIELD, SubsetKnnQuery.builder(FIELD, new float[] {0, 3, 4}, 10).build()),
        toQuery("'field': 'vector_alias', 'query_vector': [0, 3, 4]"));
  }

  public void testUnmappedFieldsMatchNothing() throws IOException {
    assertThat(toQuery("'field': 'no', 'query_vector': [1]"), instanceOf(MatchNoDocsQuery.class));
    assertThat(toQuery(VALID + ", 'time_range': {'gte': 1}"), instanceOf(MatchNoDocsQuery.class));
  }

  public void testWindowsAreInclusiveAndInTheFieldsResolution() {
    SearchExecutionContext context = createSearchExecutionContext();
    for (String field : List.of(DATE_ALIAS_FIELD_NAME, DATE_NANOS_FIELD_NAME)) {
      DateFieldType type = (DateFieldType) context.getFieldType(field);
      long second = type.resolution().convert(1000L);
      Map<String, Object> range = Map.of("field", field, "gte", 1000, "lt", 2000);
      TimeWindow window = TimeRange.parse(range).toWindow(context);
      assertEquals(type.name(), window.field());
      assertEquals(second, window.from());
      assertEquals(2 * second - 1, window.to());
    }
  }

  public void testNowKeepsARequestOutOfTheCache() throws IOException {
    SearchExecutionContext context = createSearchExecutionContext();
    String range = ", 'time_range': {'field': '" + DATE_FIELD_NAME + "', 'gte': 'now-1d/d'}";
    parse(VALID + range).toQuery(context);
    assertFalse(context.isCacheable());
  }

  /** The reader is not wrapped in Elasticsearch's own checks, so only the query can see these. */
  public void testTimeoutsAndCancellationStopScansAndWalksHalfWay() throws IOException {
    try (VectorIndex index =
        new VectorIndex(LvqGraphOptions.DEFAULT, VectorSimilarityFunction.EUCLIDEAN)) {
      index.addSegment(Generated.gaussians(random(), 4000, 3));
      IndexReader reader = index.searcher().getIndexReader();
      for (String strategy : List.of("scan", "index")) {
        Query query = toQuery(VALID + ", 'k': 500, 'strategy': '" + strategy + "'");
        AtomicInteger checks = new AtomicInteger();
        searcher(reader, checks::incrementAndGet).rewrite(query);
        assertTrue("checks in a whole search: " + checks, checks.getAndSet(0) >= 20);

        Runnable cancel =
            () -> {
              if (checks.incrementAndGet() >= 5) {
                throw new TaskCancelledException("by the test");
              }
            };
        expectThrows(TaskCancelledException.class, () -> searcher(reader, cancel).rewrite(query));
        assertEquals(5, checks.get());

        ContextIndexSearcher late = searcher(reader, () -> {});
        late.addQueryCancellation(late::throwTimeExceededException);
        assertThat(late.rewrite(query), instanceOf(MatchNoDocsQuery.class));
        assertTrue(late.timeExceeded());
      }
    }
  }

  public void testTheShardsSearcherSearchesOnceAndAHighlightersNever() throws IOException {
    try (VectorIndex index =
        new VectorIndex(LvqGraphOptions.DEFAULT, VectorSimilarityFunction.EUCLIDEAN)) {
      index.addSegment(Generated.gaussians(random(), 200, 3));
      IndexReader reader = index.searcher().getIndexReader();
      Query query = toQuery(VALID);
      ContextIndexSearcher shard = searcher(reader, () -> {});
      Query hits = shard.rewrite(query);
      assertSame(hits, shard.rewrite(query));
      assertNotSame(hits, searcher(reader, () -> {}).rewrite(query));

      IndexSearcher other = new IndexSearcher(reader);
      assertSame(query, other.rewrite(query));
      assertEquals(10, other.count(query));
    }
  }

  private static ContextIndexSearcher searcher(IndexReader reader, Runnable check)
      throws IOException {
    ContextIndexSearcher searcher =
        new ContextIndexSearcher(
            reader,
            IndexSearcher.getDefaultSimilarity(),
            null,
            IndexSearcher.getDefaultQueryCachingPolicy(),
            false);
    searcher.addQueryCancellation(check);
    return searcher;
  }

  private QueryBuilder parse(String members) throws IOException {
    return parseQuery(("{'subset_knn': {" + members + "}}").replace('\'', '"'));
  }

  private Query toQuery(String members) throws IOException {
    return parse(members).toQuery(createSearchExecutionContext());
  }

  private void assertUnparsable(String members, String reason) {
    Exception refusal = expectThrows(ParsingException.class, members, () -> parse(members));
    assertThat(refusal.getMessage(), containsString(reason));
  }

  private void assertUnfit(String field, String vector, String reason) {
    String members = "'field': '" + field + "', 'query_vector': " + vector;
    Exception refusal =
        expectThrows(IllegalArgumentException.class, members, () -> toQuery(members));
    assertThat(refusal.getMessage(), containsString(reason));
  }
}
