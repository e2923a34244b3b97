package org.freshet.elasticsearch.common;

import java.io.IOException;
import java.util.List;
import java.util.Set;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import org.elasticsearch.action.search.SearchRequest;
import org.elasticsearch.common.bytes.BytesReference;
import org.elasticsearch.common.io.stream.BytesStreamOutput;
import org.elasticsearch.common.io.stream.Writeable;
import org.elasticsearch.search.builder.SearchSourceBuilder;
import org.freshet.Internal;

/**
 * The parts of a search that a shortcut can list as safe for it.
 *
 * <p>A request qualifies if it can be put together again from the listed parts. So whatever is not
 * named here disqualifies it, also a part that a later Elasticsearch adds.
 */
@Internal
public enum SearchPart {
  QUERY((from, to) -> to.subSearches(from.subSearches())),
  KNN((from, to) -> to.knnSearch(from.knnSearch())),
  POST_FILTER((from, to) -> to.postFilter(from.postFilter())),
  MIN_SCORE((from, to) -> given(from.minScore(), to::minScore)),
  RESCORE((from, to) -> each(from.rescores(), to::addRescorer)),
  SORT((from, to) -> to.sort(from.sorts()).trackScores(from.trackScores())),
  SEARCH_AFTER((from, to) -> given(from.searchAfter(), to::searchAfter)),
  TOTAL((from, to) -> given(from.trackTotalHitsUpTo(), to::trackTotalHitsUpTo)),
  HIGHLIGHT((from, to) -> to.highlighter(from.highlighter())),
  RUNTIME_FIELDS((from, to) -> to.runtimeMappings(from.runtimeMappings())),
  POINT_IN_TIME((from, to) -> to.pointInTimeBuilder(from.pointInTimeBuilder())),
  TIMEOUT((from, to) -> to.timeout(from.timeout())),
  PROFILE((from, to) -> to.profile(from.profile())),
  STATS((from, to) -> to.stats(from.stats())),

  /** {@code from} and {@code size}. */
  PAGE(
      (from, to) -> {
        if (from.from() >= 0) {
          to.from(from.from());
        }
        if (from.size() >= 0) {
          to.size(from.size());
        }
      }),

  /** Without {@code inner_hits}, which are searches of their own that reuse the request. */
  COLLAPSE(
      (from, to) -> {
        if (from.collapse() != null && from.collapse().getInnerHits().isEmpty()) {
          to.collapse(from.collapse());
        }
      }),

  /** What a hit shows of its document. An explanation shows the query, and is not among that. */
  FIELDS(
      (from, to) -> {
        to.fetchSource(from.fetchSource())
            .storedFields(from.storedFields())
            .version(from.version())
            .seqNoAndPrimaryTerm(from.seqNoAndPrimaryTerm());
        each(from.fetchFields(), to::fetchField);
        each(from.docValueFields(), field -> to.docValueField(field.field, field.format));
        each(
            from.scriptFields(),
            field -> to.scriptField(field.fieldName(), field.script(), field.ignoreFailure()));
        if (Boolean.FALSE.equals(from.explain())) {
          to.explain(false);
        }
      });

  @SuppressWarnings("ImmutableEnumChecker") // None has a state.
  private final BiConsumer<SearchSourceBuilder, SearchSourceBuilder> copy;

  SearchPart(BiConsumer<SearchSourceBuilder, SearchSourceBuilder> copy) {
    this.copy = copy;
  }

  /** Whether the body of a request has no other parts than these. */
  public static boolean hasOnly(SearchSourceBuilder source, Set<SearchPart> parts) {
    SearchSourceBuilder rebuilt = new SearchSourceBuilder();
    parts.forEach(part -> part.copy.accept(source, rebuilt));
    // A retriever is neither compared nor written.
    return source.retriever() == null && same(source, rebuilt);
  }

  /**
   * Whether a request says no more beside its body than where to search, and how to pace and cache
   * that. A scroll does say more, as does a {@code search_type} or a search from another cluster.
   */
  public static boolean isPlain(SearchRequest request) {
    return same(withoutPlain(new SearchRequest(request)), withoutPlain(new SearchRequest()));
  }

  private static SearchRequest withoutPlain(SearchRequest request) {
    request.setBatchedReduceSize(SearchRequest.DEFAULT_BATCHED_REDUCE_SIZE);
    request.setMaxConcurrentShardRequests(SearchRequest.DEFAULT_MAX_CONCURRENT_SHARD_REQUESTS);
    request.setPreFilterShardSize(SearchRequest.DEFAULT_PRE_FILTER_SHARD_SIZE);
    request.setCcsMinimizeRoundtrips(true);
    return request
        .source(new SearchSourceBuilder())
        .indices(new String[0])
        .indicesOptions(SearchRequest.DEFAULT_INDICES_OPTIONS)
        .routing("")
        .preference(null)
        .allowPartialSearchResults(true)
        .requestCache(null);
  }

  /** Some parts have no say in equality, but whatever a shard is to know has to be written. */
  private static boolean same(Writeable one, Writeable other) {
    try {
      return one.equals(other) && bytes(one).equals(bytes(other));
    } catch (IOException | IllegalStateException | UnsupportedOperationException _) {
      // That is how a query refuses that never leaves its node.
      return false;
    }
  }

  private static BytesReference bytes(Writeable value) throws IOException {
    try (BytesStreamOutput out = new BytesStreamOutput()) {
      value.writeTo(out);
      return out.bytes();
    }
  }

  private static <T> void given(T value, Consumer<T> setter) {
    if (value != null) {
      setter.accept(value);
    }
  }

  private static <T> void each(List<T> values, Consumer<T> adder) {
    given(values, list -> list.forEach(adder));
  }
}
