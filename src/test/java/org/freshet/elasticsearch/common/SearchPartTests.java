package org.freshet.elasticsearch.common;

import java.io.IOException;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.util.Arrays;
import java.util.EnumSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import org.elasticsearch.action.search.SearchRequest;
import org.elasticsearch.action.search.SearchType;
import org.elasticsearch.action.support.IndicesOptions;
import org.elasticsearch.core.TimeValue;
import org.elasticsearch.search.builder.SearchSourceBuilder;
import org.elasticsearch.search.vectors.KnnSearchBuilder;
import org.elasticsearch.search.vectors.KnnVectorQueryBuilder;
import org.elasticsearch.test.AbstractBuilderTestCase;
import org.elasticsearch.xcontent.XContentParser;
import org.elasticsearch.xcontent.json.JsonXContent;

/** Which requests a shortcut may take. */
public class SearchPartTests extends AbstractBuilderTestCase {
  private static final Set<SearchPart> ALL = EnumSet.allOf(SearchPart.class);

  public void testEachMemberNeedsItsOwnPartAndNoOther() throws IOException {
    String members =
        """
        QUERY 'query': {'match_all': {}}
        KNN 'knn': {'field': 'v', 'query_vector': [1], 'k': 1}
        POST_FILTER 'post_filter': {'match_all': {}}
        MIN_SCORE 'min_score': 0
        RESCORE 'rescore': {'query': {'rescore_query': {'match_all': {}}}}
        SORT 'sort': ['n']
        SORT 'track_scores': true
        SEARCH_AFTER 'search_after': [1]
        TOTAL 'track_total_hits': false
        HIGHLIGHT 'highlight': {'fields': {'text': {}}}
        RUNTIME_FIELDS 'runtime_mappings': {'r': {'type': 'long'}}
        POINT_IN_TIME 'pit': {'id': 'AAAA'}
        TIMEOUT 'timeout': '1s'
        PROFILE 'profile': true
        STATS 'stats': ['mine']
        PAGE 'from': 0
        PAGE 'size': 0
        COLLAPSE 'collapse': {'field': 'n'}
        FIELDS '_source': false, 'stored_fields': ['a'], 'version': true, 'seq_no_primary_term': true
        FIELDS 'fields': ['a'], 'docvalue_fields': [{'field': 'b', 'format': '#'}], 'explain': false
        FIELDS 'script_fields': {'s': {'script': '1'}}
        """;
    for (String line : members.lines().toList()) {
      String[] words = line.split(" ", 2);
      EnumSet<SearchPart> own = EnumSet.of(SearchPart.valueOf(words[0]));
      assertTrue(line, SearchPart.hasOnly(parse(words[1]), own));
      assertFalse(line, SearchPart.hasOnly(parse(words[1]), EnumSet.complementOf(own)));
    }
  }

  public void testAMemberThatNoPartNamesIsNeverSafe() throws IOException {
    for (String member :
        List.of(
            "'collapse': {'field': 'n', 'inner_hits': {'name': 'all'}}",
            "'aggs': {'all': {'global': {}}}",
            "'suggest': {'s': {'text': 'a', 'term': {'field': 'text'}}}",
            "'retriever': {'standard': {}}",
            "'explain': true",
            "'terminate_after': 1",
            "'slice': {'id': 0, 'max': 2}",
            "'indices_boost': [{'a': 2}]")) {
      assertFalse(member, SearchPart.hasOnly(parse(member), ALL));
    }
    assertFalse(SearchPart.hasOnly(new SearchSourceBuilder().skipInnerHits(true), ALL));
  }

  public void testARequestIsPlainIfItOnlySaysWhereAndAtWhatPace() {
    SearchRequest plain =
        new SearchRequest("a", "b")
            .indicesOptions(IndicesOptions.LENIENT_EXPAND_OPEN)
            .routing("r")
            .preference("p")
            .requestCache(false)
            .allowPartialSearchResults(false);
    plain.setMaxConcurrentShardRequests(1);
    plain.setParentTask("node", 1);
    assertTrue(SearchPart.isPlain(plain));
    assertEquals("p", plain.preference());

    List<Consumer<SearchRequest>> others =
        List.of(
            request -> request.searchType(SearchType.DFS_QUERY_THEN_FETCH),
            request -> request.scroll(TimeValue.ONE_MINUTE),
            request -> request.searchSlice("s"),
            request -> request.setForceSyntheticSource(true),
            request -> request.setProjectRouting("p"),
            request -> request.setWaitForCheckpoints(Map.of("a", new long[] {1})));
    for (Consumer<SearchRequest> other : others) {
      SearchRequest request = new SearchRequest(plain);
      other.accept(request);
      assertFalse(request.toString(), SearchPart.isPlain(request));
    }
  }

  /**
   * A part that Elasticsearch neither compares nor writes would pass unseen, and the copies of a
   * {@code knn} would drop a new parameter. So look at each field that a new version adds.
   */
  public void testElasticsearchHasNoFieldThatWasNotLookedAt() {
    assertFields(
        SearchSourceBuilder.class,
        """
        retrieverBuilder subSearchSourceBuilders postQueryBuilder knnSearch rankBuilder from size explain
        version seqNoAndPrimaryTerm sorts trackScores trackTotalHitsUpTo searchAfterBuilder sliceBuilder
        minScore timeout terminateAfter storedFieldsContext docValueFields scriptFields fetchSourceContext
        fetchFields aggregations highlightBuilder suggestBuilder rescoreBuilders indexBoosts stats
        extBuilders profile collapse pointInTimeBuilder runtimeMappings skipInnerHits
        """);
    assertFields(
        SearchRequest.class,
        """
        localClusterAlias absoluteStartMillis finalReduce searchType indices resolvedIndexExpressions
        resolvedTargetProjects routing searchSlice routingFromSlice preference source requestCache
        allowPartialSearchResults scrollKeepAlive batchedReduceSize maxConcurrentShardRequests
        preFilterShardSize ccsMinimizeRoundtrips indicesOptions waitForCheckpoints
        waitForCheckpointsTimeout forceSyntheticSource bufferSubSearchResponseForMultiSearch projectRouting
        """);
    String knn =
        "queryVector queryVectorBuilder k numCands visitPercentage filterQueries rescoreVectorBuilder ";
    assertFields(
        KnnSearchBuilder.class,
        knn + "field querySupplier similarity queryName boost innerHitBuilder");
    assertFields(
        KnnVectorQueryBuilder.class,
        knn + "fieldName queryVectorSupplier vectorSimilarity isAutoPrefilteringEnabled");
  }

  private static void assertFields(Class<?> type, String names) {
    List<String> known = List.of(names.split("\\s+"));
    assertEquals(
        List.of(),
        Arrays.stream(type.getDeclaredFields())
            .filter(field -> !Modifier.isStatic(field.getModifiers()))
            .map(Field::getName)
            .filter(name -> !known.contains(name))
            .toList());
  }

  private SearchSourceBuilder parse(String members) throws IOException {
    try (XContentParser parser =
        createParser(JsonXContent.jsonXContent, "{" + members.replace('\'', '"') + "}")) {
      return new SearchSourceBuilder().parseXContent(parser, true, _ -> true);
    }
  }
}
