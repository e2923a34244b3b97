package org.freshet.elasticsearch.router.read;

import static org.freshet.elasticsearch.common.SearchPart.COLLAPSE;
import static org.freshet.elasticsearch.common.SearchPart.FIELDS;
import static org.freshet.elasticsearch.common.SearchPart.HIGHLIGHT;
import static org.freshet.elasticsearch.common.SearchPart.KNN;
import static org.freshet.elasticsearch.common.SearchPart.MIN_SCORE;
import static org.freshet.elasticsearch.common.SearchPart.PAGE;
import static org.freshet.elasticsearch.common.SearchPart.POINT_IN_TIME;
import static org.freshet.elasticsearch.common.SearchPart.POST_FILTER;
import static org.freshet.elasticsearch.common.SearchPart.PROFILE;
import static org.freshet.elasticsearch.common.SearchPart.QUERY;
import static org.freshet.elasticsearch.common.SearchPart.RESCORE;
import static org.freshet.elasticsearch.common.SearchPart.RUNTIME_FIELDS;
import static org.freshet.elasticsearch.common.SearchPart.SEARCH_AFTER;
import static org.freshet.elasticsearch.common.SearchPart.SORT;
import static org.freshet.elasticsearch.common.SearchPart.STATS;
import static org.freshet.elasticsearch.common.SearchPart.TIMEOUT;
import static org.freshet.elasticsearch.common.SearchPart.TOTAL;

import java.nio.ByteBuffer;
import java.nio.FloatBuffer;
import java.util.Base64;
import java.util.EnumSet;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.elasticsearch.index.query.BoolQueryBuilder;
import org.elasticsearch.index.query.QueryBuilder;
import org.elasticsearch.search.SearchService;
import org.elasticsearch.search.builder.SearchSourceBuilder;
import org.elasticsearch.search.sort.ScoreSortBuilder;
import org.elasticsearch.search.vectors.KnnSearchBuilder;
import org.elasticsearch.search.vectors.KnnVectorQueryBuilder;
import org.elasticsearch.search.vectors.VectorData;
import org.freshet.elasticsearch.common.SearchPart;
import org.freshet.elasticsearch.knn.PagedQuery;
import org.freshet.elasticsearch.query.NearestQuestion;
import org.freshet.elasticsearch.query.VectorQueries;
import org.freshet.search.Effort;

/**
 * A search whose whole reply follows from the neighbours of one vector, so that it need not ask the
 * shards that hold none of them. Each kind lists the parts of a request that are known to leave it
 * so, and a request with any other part asks every shard.
 */
sealed interface Narrowable {
  /** Of the misses that {@code target_recall} allows, this share goes to the shards not asked. */
  double SHARE_OF_MISSES = 0.6;

  /** The share of its hits that {@code knn} may miss there, if it has few candidates. */
  double KNN_MISSES = 0.025;

  /** With more candidates than this for each hit, {@code knn} may miss less in proportion. */
  int ORDINARY_CANDIDATES = 10;

  String field();

  float[] vector();

  /** A range, which a {@code bool} query may require among other things. */
  @SuppressWarnings("ArrayRecordComponent") // Never compared.
  record Range(String field, float[] vector, float similarity, boolean exact)
      implements Narrowable {}

  /**
   * The k nearest.
   *
   * @param misses the share of them that may lie on shards that are not asked
   * @param probe finds k of the documents that qualify, with little effort
   * @param stricter the request's query for when shards are left out; null if it has none
   */
  @SuppressWarnings("ArrayRecordComponent") // Never compared.
  record Nearest(
      String field, float[] vector, int k, double misses, QueryBuilder probe, QueryBuilder stricter)
      implements Narrowable {}

  /** Absent if the search needs every shard, or if that cannot be told. */
  static Optional<Narrowable> of(SearchSourceBuilder source) {
    if (source.subSearches().size() + source.knnSearch().size() != 1) {
      return Optional.empty();
    } else if (source.subSearches().isEmpty()) {
      // A rescore would see the term statistics of just the shards that are asked.
      return ofOption(source.knnSearch().getFirst())
          .filter(_ -> hasOnly(source, KNN, POST_FILTER, SEARCH_AFTER, COLLAPSE));
    }
    return rangeIn(source.query())
        .filter(_ -> hasOnly(source, QUERY, POST_FILTER, SEARCH_AFTER, COLLAPSE, RESCORE))
        .or(() -> ofQuery(source).filter(_ -> hasOnly(source, QUERY)));
  }

  /** Whether a request has only these parts, beside those that are safe for every kind. */
  private static boolean hasOnly(SearchSourceBuilder source, SearchPart... own) {
    Set<SearchPart> safe =
        EnumSet.of(
            PAGE,
            SORT,
            TOTAL,
            MIN_SCORE,
            FIELDS,
            HIGHLIGHT,
            RUNTIME_FIELDS,
            POINT_IN_TIME,
            TIMEOUT,
            PROFILE,
            STATS);
    safe.addAll(List.of(own));
    return SearchPart.hasOnly(source, safe);
  }

  private static Optional<Narrowable> rangeIn(QueryBuilder query) {
    if (query instanceof BoolQueryBuilder bool) {
      return Stream.concat(bool.must().stream(), bool.filter().stream())
          .flatMap(required -> rangeIn(required).stream())
          .findFirst();
    }
    return VectorQueries.asRange(query)
        .map(range -> new Range(range.field(), range.vector(), range.similarity(), range.exact()));
  }

  private static Optional<Narrowable> ofOption(KnnSearchBuilder knn) {
    return ofKnn(
        knn.getField(),
        knn.getQueryVector(),
        knn.k(),
        knn.getNumCands(),
        knn.getFilterQueries(),
        null);
  }

  /**
   * As a query, the nearest are k of each shard, of which the reply must show only the best k. A
   * request to count them up to k or further needs all.
   */
  private static Optional<Narrowable> ofQuery(SearchSourceBuilder source) {
    boolean bestFirst =
        (source.sorts() == null
                || source.sorts().isEmpty()
                || source.sorts().getFirst().equals(new ScoreSortBuilder()))
            && source.query().boost() > 0;
    int size = source.size() < 0 ? SearchService.DEFAULT_SIZE : source.size();
    if (!bestFirst || size == 0) {
      return Optional.empty();
    }
    int end = PagedQuery.hitsFor(source);
    long needed = Math.max(end, Objects.requireNonNullElse(source.trackTotalHitsUpTo(), 0) + 1L);
    Optional<Narrowable> nearest =
        source.query() instanceof KnnVectorQueryBuilder knn
            ? ofKnn(
                knn.getFieldName(),
                knn.queryVector(),
                Objects.requireNonNullElse(
                    knn.k(), Math.min(size, Objects.requireNonNullElse(knn.numCands(), size))),
                Objects.requireNonNullElse(knn.numCands(), 0),
                knn.filterQueries(),
                knn)
            : VectorQueries.asNearest(source.query(), end).map(Narrowable::ofSubsetKnn);
    return nearest.filter(found -> needed <= ((Nearest) found).k);
  }

  private static Narrowable ofSubsetKnn(NearestQuestion query) {
    Effort effort = query.effort();
    double misses;
    if (effort instanceof Effort.TargetRecall(float recall)) {
      misses = SHARE_OF_MISSES * (1 - recall);
      effort = new Effort.TargetRecall((float) Math.min(1, recall + misses));
    } else {
      misses = missesWith(((Effort.Candidates) effort).count(), query.k());
    }
    return new Nearest(
        query.field(),
        query.vector(),
        query.k(),
        query.scans() ? 0 : misses,
        query.probe(),
        query.withEffort().apply(effort));
  }

  private static Optional<Narrowable> ofKnn(
      String field,
      VectorData given,
      int k,
      int candidates,
      List<QueryBuilder> filters,
      QueryBuilder query) {
    return floats(given)
        .map(
            vector ->
                new Nearest(
                    field,
                    vector,
                    k,
                    missesWith(candidates, k),
                    VectorQueries.subsetKnn(field, vector, k, new Effort.Candidates(k), filters),
                    query));
  }

  private static double missesWith(int candidates, int k) {
    return KNN_MISSES / Math.max(1, (double) candidates / k / ORDINARY_CANDIDATES);
  }

  private static Optional<float[]> floats(VectorData given) {
    if (given == null || !given.isStringVector()) {
      return Optional.ofNullable(given).map(VectorData::asFloatVector);
    }
    try {
      // Other encodings give another length than the router's, and so ask every shard.
      FloatBuffer encoded =
          ByteBuffer.wrap(Base64.getDecoder().decode(given.stringVector())).asFloatBuffer();
      float[] vector = new float[encoded.remaining()];
      encoded.get(vector);
      return Optional.of(vector);
    } catch (IllegalArgumentException _) {
      return Optional.empty();
    }
  }
}
