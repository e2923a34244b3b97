package org.freshet.elasticsearch.knn;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.apache.lucene.search.Query;
import org.elasticsearch.TransportVersion;
import org.elasticsearch.common.Strings;
import org.elasticsearch.common.io.stream.StreamOutput;
import org.elasticsearch.common.lucene.search.Queries;
import org.elasticsearch.common.xcontent.XContentHelper;
import org.elasticsearch.common.xcontent.support.XContentMapValues;
import org.elasticsearch.index.mapper.vectors.DenseVectorFieldMapper.DenseVectorFieldType;
import org.elasticsearch.index.query.BoolQueryBuilder;
import org.elasticsearch.index.query.InnerHitContextBuilder;
import org.elasticsearch.index.query.InnerHitsRewriteContext;
import org.elasticsearch.index.query.LeafQueryBuilder;
import org.elasticsearch.index.query.MatchNoneQueryBuilder;
import org.elasticsearch.index.query.QueryBuilder;
import org.elasticsearch.index.query.Rewriteable;
import org.elasticsearch.index.query.SearchExecutionContext;
import org.elasticsearch.search.builder.SearchSourceBuilder;
import org.elasticsearch.search.internal.SearchContext;
import org.elasticsearch.search.vectors.ExactKnnQueryBuilder;
import org.elasticsearch.search.vectors.KnnScoreDocQueryBuilder;
import org.elasticsearch.search.vectors.KnnVectorQueryBuilder;
import org.elasticsearch.xcontent.XContentBuilder;
import org.elasticsearch.xcontent.json.JsonXContent;
import org.freshet.elasticsearch.common.QueryTree;
import org.freshet.elasticsearch.common.VectorScope;

/**
 * Builds the {@code inner_hits} of a nested {@code knn} again, so that they list the children that
 * the search took. Elasticsearch lists a child if either it or its parent passes a filter, and
 * every parent passes a {@code must_not} on a child's field.
 */
final class KnnInnerHits {
  private final SearchExecutionContext shard;
  private final InnerHitsRewriteContext rewriting;
  private boolean changed;

  private KnnInnerHits(SearchContext context) {
    this.shard = context.getSearchExecutionContext();
    this.rewriting =
        new InnerHitsRewriteContext(shard.getParserConfig(), context::getRelativeTimeInMillis);
  }

  static void swap(SearchContext context, SearchSourceBuilder source) throws IOException {
    if (context.innerHits().getInnerHits().isEmpty()) {
      return;
    }
    KnnInnerHits swap = new KnnInnerHits(context);
    Map<String, InnerHitContextBuilder> definitions = new HashMap<>();
    swap.extract(source.query(), definitions);
    swap.extract(source.postFilter(), definitions);
    if (swap.changed) {
      // This makes the context forget the named queries of the first build.
      swap.shard.toQuery(new MatchNoneQueryBuilder());
      context.innerHits().getInnerHits().keySet().removeAll(definitions.keySet());
      for (InnerHitContextBuilder definition : definitions.values()) {
        definition.build(context, context.innerHits());
      }
    }
  }

  private void extract(QueryBuilder root, Map<String, InnerHitContextBuilder> definitions)
      throws IOException {
    if (root != null && !QueryTree.find(root, KnnInnerHits::isKnn).isEmpty()) {
      QueryBuilder copy = QueryTree.copy(root, shard.getWriteableRegistry(), this::withOwnFilters);
      InnerHitContextBuilder.extractInnerHits(
          Rewriteable.rewrite(copy, rewriting, true), definitions);
    }
  }

  /** After its first round, the option has become a list of its hits. */
  private static boolean isKnn(QueryBuilder query) {
    return query instanceof KnnVectorQueryBuilder || query instanceof KnnScoreDocQueryBuilder;
  }

  /**
   * Both forms rewrite to a {@code bool} that requires the exact score, and has a {@code bool} for
   * each filter with that filter as its first choice. Only so does the option give them away.
   */
  private QueryBuilder withOwnFilters(QueryBuilder query) {
    if (!isKnn(query)) {
      return query;
    }
    QueryBuilder stock = rewritten(query);
    if (stock instanceof BoolQueryBuilder bool
        && bool.must().getFirst() instanceof ExactKnnQueryBuilder exact) {
      DenseVectorFieldType field = KnnTranslation.served(fieldOf(exact), shard);
      if (field != null && shard.nestedLookup().getNestedParent(field.name()) != null) {
        List<QueryBuilder> filters =
            bool.filter().stream()
                .map(either -> ((BoolQueryBuilder) either).should().getFirst())
                .toList();
        bool.filter().clear();
        bool.filter(new Filters(field.name(), filters));
        changed = true;
      }
    }
    return stock;
  }

  /** The first steps may rewrite only the filters. Later ones might simplify the result. */
  @SuppressWarnings("ReferenceEquality") // A rewrite says "no change" by returning its receiver.
  private QueryBuilder rewritten(QueryBuilder knn) {
    try {
      QueryBuilder next = knn.rewrite(rewriting);
      return next != knn && isKnn(next) ? rewritten(next) : next;
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Only its JSON shows that. */
  private static String fieldOf(ExactKnnQueryBuilder exact) {
    Map<String, Object> json =
        XContentHelper.convertToMap(JsonXContent.jsonXContent, Strings.toString(exact), false);
    return (String) XContentMapValues.extractValue(ExactKnnQueryBuilder.NAME + ".field", json);
  }

  /** Matches the vectors of a nested field that pass some filters. */
  private static final class Filters extends LeafQueryBuilder<Filters> {
    private final String field;
    private final List<QueryBuilder> filters;

    Filters(String field, List<QueryBuilder> filters) {
      this.field = field;
      this.filters = filters;
    }

    @Override
    protected Query doToQuery(SearchExecutionContext context) throws IOException {
      return Objects.requireNonNullElse(
          VectorScope.ofKnn(context, field).filter(filters), Queries.ALL_DOCS_INSTANCE);
    }

    @Override
    protected void doWriteTo(StreamOutput out) {
      throw new UnsupportedOperationException(
          "inner hits are rewritten on the shard that runs them");
    }

    @Override
    protected void doXContent(XContentBuilder out, Params params) throws IOException {
      out.startObject(getWriteableName()).xContentList("filter", filters, params).endObject();
    }

    @Override
    public String getWriteableName() {
      return "knn_inner_hits";
    }

    @Override
    public TransportVersion getMinimalSupportedVersion() {
      return TransportVersion.minimumCompatible();
    }

    @Override
    protected boolean doEquals(Filters that) {
      return field.equals(that.field) && filters.equals(that.filters);
    }

    @Override
    protected int doHashCode() {
      return Objects.hash(field, filters);
    }
  }
}
