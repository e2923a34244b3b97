package org.freshet.elasticsearch.knn;

import java.util.Objects;
import org.apache.lucene.search.BoostQuery;
import org.apache.lucene.search.KnnFloatVectorQuery;
import org.apache.lucene.search.Query;
import org.apache.lucene.util.VectorUtil;
import org.elasticsearch.index.mapper.vectors.DenseVectorFieldMapper;
import org.elasticsearch.index.mapper.vectors.DenseVectorFieldMapper.DenseVectorFieldType;
import org.elasticsearch.index.query.SearchExecutionContext;
import org.elasticsearch.search.SearchService;
import org.elasticsearch.search.vectors.ESDiversifyingChildrenFloatKnnVectorQuery;
import org.elasticsearch.search.vectors.KnnVectorQueryBuilder;
import org.elasticsearch.search.vectors.RescoreKnnVectorQuery;
import org.elasticsearch.search.vectors.VectorSimilarityQuery;
import org.freshet.elasticsearch.common.NestedParents;
import org.freshet.elasticsearch.common.ShardQuery;
import org.freshet.elasticsearch.mapper.Serving;
import org.freshet.search.Effort;
import org.freshet.search.SubsetKnnQuery;

/**
 * Turns the Lucene query that Elasticsearch built for one {@code knn} into one with a {@link
 * SubsetKnnQuery} at its core. The stock layers for {@code boost}, {@code similarity} and {@code
 * rescore_vector} stay around it. What the stock queries keep private is worked out from the
 * builder.
 */
final class KnnTranslation {
  private final KnnVectorQueryBuilder builder;
  private final SearchExecutionContext context;
  private final DenseVectorFieldType field;

  private KnnTranslation(
      KnnVectorQueryBuilder builder, SearchExecutionContext context, DenseVectorFieldType field) {
    this.builder = builder;
    this.context = context;
    this.field = field;
  }

  /** Translates {@code stock}, which {@code builder} made. On other fields it is returned as is. */
  static Query of(KnnVectorQueryBuilder builder, Query stock, SearchExecutionContext context) {
    DenseVectorFieldType field = served(builder.getFieldName(), context);
    int k = k(builder, context);
    // A request of size 0 can ask for no neighbours, and the stock query finds just that.
    return field == null || k == 0
        ? stock
        : new KnnTranslation(builder, context, field).translate(stock, k);
  }

  /** A field or an alias's field, or null if it is hidden or Freshet does not serve it. */
  static DenseVectorFieldType served(String name, SearchExecutionContext context) {
    return context.getFieldType(name) instanceof DenseVectorFieldType type
            && Serving.isServed(context.getMappingLookup(), context.getIndexSettings(), type.name())
        ? type
        : null;
  }

  private static int k(KnnVectorQueryBuilder builder, SearchExecutionContext context) {
    if (builder.k() != null) {
      return builder.k();
    }
    Integer size = context.requestSize();
    return Math.min(
        size == null || size < 0 ? SearchService.DEFAULT_SIZE : size,
        Objects.requireNonNullElse(builder.numCands(), Integer.MAX_VALUE));
  }

  private Query translate(Query stock, int k) {
    return switch (stock) {
      case BoostQuery boosted ->
          new BoostQuery(translate(boosted.getQuery(), k), boosted.getBoost());
      case VectorSimilarityQuery cut ->
          new VectorSimilarityQuery(
              translate(cut.getInnerKnnQuery(), k),
              cut.getSimilarity(),
              scoreAt(cut.getSimilarity()));
      case RescoreKnnVectorQuery rescore
          when rescore.innerQuery() instanceof KnnFloatVectorQuery knn -> {
        if (builder.rescoreVectorBuilder() == null) {
          // A mapping asks for this to make up for its own codes, and these hits have their scores.
          yield search(knn, k);
        }
        float wanted = k * builder.rescoreVectorBuilder().oversample();
        int oversampled =
            Math.min(DenseVectorFieldMapper.OVERSAMPLE_LIMIT, (int) Math.ceil(wanted));
        yield RescoreKnnVectorQuery.fromInnerQuery(
            knn.getField(), knn.getTargetCopy(), k, oversampled, search(knn, oversampled));
      }
      case KnnFloatVectorQuery knn -> search(knn, k);
      default -> stock;
    };
  }

  /** What Lucene's query calls k is {@code num_candidates}. */
  private Query search(KnnFloatVectorQuery knn, int k) {
    boolean nested = knn instanceof ESDiversifyingChildrenFloatKnnVectorQuery;
    return new ShardQuery(
        knn.getField(),
        SubsetKnnQuery.builder(knn.getField(), knn.getTargetCopy(), k)
            .effort(new Effort.Candidates(knn.getK()))
            .filter(knn.getFilter())
            .parents(nested ? NestedParents.of(context) : null)
            .threshold(
                builder.getVectorSimilarity() == null ? 0 : scoreAt(builder.getVectorSimilarity()))
            .cancellation(ShardQuery::checkCancelled)
            .build());
  }

  private float scoreAt(float similarity) {
    return switch (field.getSimilarity()) {
      case L2_NORM -> 1 / (1 + similarity * similarity);
      case COSINE, DOT_PRODUCT -> (1 + similarity) / 2;
      case MAX_INNER_PRODUCT -> VectorUtil.scaleMaxInnerProductScore(similarity);
    };
  }
}
