package org.freshet.elasticsearch.knn;

import java.io.IOException;
import java.util.Objects;
import org.apache.lucene.search.BoostQuery;
import org.apache.lucene.search.KnnByteVectorQuery;
import org.apache.lucene.search.KnnFloatVectorQuery;
import org.apache.lucene.search.Query;
import org.apache.lucene.search.join.BitSetProducer;
import org.elasticsearch.common.lucene.search.Queries;
import org.elasticsearch.index.mapper.vectors.DenseVectorFieldMapper;
import org.elasticsearch.index.mapper.vectors.DenseVectorFieldMapper.DenseVectorFieldType;
import org.elasticsearch.index.query.QueryBuilder;
import org.elasticsearch.index.query.SearchExecutionContext;
import org.elasticsearch.search.SearchService;
import org.elasticsearch.search.vectors.DenseVectorQuery;
import org.elasticsearch.search.vectors.DiversifyingParentBlockQuery;
import org.elasticsearch.search.vectors.ESDiversifyingChildrenByteKnnVectorQuery;
import org.elasticsearch.search.vectors.ESDiversifyingChildrenFloatKnnVectorQuery;
import org.elasticsearch.search.vectors.KnnVectorQueryBuilder;
import org.elasticsearch.search.vectors.RescoreKnnVectorQuery;
import org.elasticsearch.search.vectors.VectorSimilarityQuery;
import org.freshet.elasticsearch.common.NestedParents;
import org.freshet.elasticsearch.common.ShardQuery;
import org.freshet.elasticsearch.common.VectorField;
import org.freshet.elasticsearch.common.VectorScope;
import org.freshet.elasticsearch.mapper.Serving;
import org.freshet.search.Effort;
import org.freshet.search.SubsetKnnQuery;
import org.freshet.search.Target;

/**
 * Turns the Lucene query that Elasticsearch built for one {@code knn} into one with a {@link
 * SubsetKnnQuery} at its core. The stock layers for {@code boost}, {@code similarity} and {@code
 * rescore_vector} stay around it. What the stock queries keep private is worked out from the
 * builder.
 *
 * <p>The hits are those of a {@code dense_vector}, but for the filters of nested vectors. Those are
 * read as {@code subset_knn} reads them, because Elasticsearch takes many for filters on parents.
 */
final class KnnTranslation {
  private final KnnVectorQueryBuilder builder;
  private final SearchExecutionContext context;
  private final DenseVectorFieldType field;

  /** Null unless the mapping names one. */
  private final FlatType flat;

  private final boolean matchesAll;

  private KnnTranslation(
      KnnVectorQueryBuilder builder,
      boolean option,
      SearchExecutionContext context,
      DenseVectorFieldType field) {
    this.builder = builder;
    this.context = context;
    this.field = field;
    this.flat = FlatType.of(context.getMappingLookup(), field.name());
    this.matchesAll = flat != null && !option && flat.matchesAll(builder.rescoreVectorBuilder());
  }

  /**
   * Translates {@code stock}, which {@code builder} made. On other fields it is returned as is.
   *
   * @param option whether this is the search option, of whose matches only the best k count
   */
  static Query of(
      KnnVectorQueryBuilder builder, boolean option, Query stock, SearchExecutionContext context)
      throws IOException {
    DenseVectorFieldType field = served(builder.getFieldName(), context);
    return field == null
        ? stock
        : new KnnTranslation(builder, option, context, field).translate(stock, k(builder, context));
  }

  /** Whether a query is a {@code knn} on a field that Freshet serves. */
  static boolean takes(QueryBuilder query, SearchExecutionContext context) {
    return query instanceof KnnVectorQueryBuilder knn
        && served(knn.getFieldName(), context) != null;
  }

  /** Whether the translation builds a query's filters itself, and has no use for the stock ones. */
  static boolean buildsFilters(KnnVectorQueryBuilder knn, SearchExecutionContext context) {
    // Only the stock filter holds the clauses that semantic_text gathers from around its query.
    return takes(knn, context)
        && context.nestedLookup().getNestedParent(knn.getFieldName()) != null
        && !knn.isAutoPrefilteringEnabled();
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

  private Query translate(Query stock, int k) throws IOException {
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
        if (builder.rescoreVectorBuilder() == null || matchesAll || k == 0) {
          // A mapping asks for this to make up for its own codes, and these hits have their scores.
          yield translate(knn, k);
        }
        float wanted = k * builder.rescoreVectorBuilder().oversample();
        int oversampled =
            Math.min(DenseVectorFieldMapper.OVERSAMPLE_LIMIT, (int) Math.ceil(wanted));
        yield RescoreKnnVectorQuery.fromInnerQuery(
            knn.getField(), knn.getTargetCopy(), k, oversampled, translate(knn, oversampled));
      }
      case KnnFloatVectorQuery knn -> searchFloats(knn, k);
      case KnnByteVectorQuery knn ->
          search(
              Target.dense(field.name(), VectorField.elementsOf(field), knn.getTargetCopy()),
              k,
              knn.getK(),
              filter(knn.getFilter()),
              knn instanceof ESDiversifyingChildrenByteKnnVectorQuery
                  ? NestedParents.of(context)
                  : null);
      // An empty field, or a flat type of bytes. The statistics show any other as
      // segment_by_segment.
      default -> stock;
    };
  }

  private Query searchFloats(KnnFloatVectorQuery knn, int k) throws IOException {
    float[] target = finite(knn.getTargetCopy());
    BitSetProducer parents =
        knn instanceof ESDiversifyingChildrenFloatKnnVectorQuery ? NestedParents.of(context) : null;
    Query filter = filter(knn.getFilter());
    if (matchesAll) {
      Query all = new DenseVectorQuery.Floats(target, field.name(), filter);
      return parents == null ? all : new DiversifyingParentBlockQuery(parents, all);
    }
    return search(Target.dense(field.name(), target), k, knn.getK(), filter, parents);
  }

  private Query filter(Query stock) throws IOException {
    return buildsFilters(builder, context)
        ? VectorScope.ofKnn(context, field.name()).filter(builder.filterQueries())
        : stock;
  }

  /** The candidates are what Lucene's query calls k. */
  private Query search(Target target, int k, int candidates, Query filter, BitSetProducer parents) {
    if (k == 0) {
      return Queries.NO_DOCS_INSTANCE;
    }
    return new ShardQuery(
        field.name(),
        SubsetKnnQuery.builder(target, k)
            .effort(flat == null ? new Effort.Candidates(candidates) : new Effort.TargetRecall(1))
            .filter(filter)
            .parents(parents)
            .threshold(
                builder.getVectorSimilarity() == null ? 0 : scoreAt(builder.getVectorSimilarity()))
            .cancellation(ShardQuery::checkCancelled)
            .build());
  }

  /** A segment would refuse it too, but then a shard without vectors would report a success. */
  private float[] finite(float[] target) {
    double squaredNorm = 0;
    for (float value : target) {
      squaredNorm += (double) value * value;
    }
    if (!Float.isFinite((float) squaredNorm)) {
      throw new IllegalArgumentException(
          "the squared norm of the query vector for field [" + field.name() + "] overflows");
    }
    return target;
  }

  private float scoreAt(float similarity) {
    return VectorField.of(context, field.name(), "knn").scoreAt(similarity);
  }
}
