package org.freshet.elasticsearch.knn;

import java.io.IOException;
import java.util.Objects;
import org.apache.lucene.search.Query;
import org.elasticsearch.TransportVersion;
import org.elasticsearch.common.ParsingException;
import org.elasticsearch.common.io.stream.StreamInput;
import org.elasticsearch.common.io.stream.StreamOutput;
import org.elasticsearch.index.query.LeafQueryBuilder;
import org.elasticsearch.index.query.QueryBuilder;
import org.elasticsearch.index.query.QueryRewriteContext;
import org.elasticsearch.index.query.SearchExecutionContext;
import org.elasticsearch.plugins.SearchPlugin.QuerySpec;
import org.elasticsearch.xcontent.XContentBuilder;
import org.freshet.Internal;

/** The query of an {@code _explain}, which builds itself on the shard as a search would. */
@Internal
public final class ExplainedQueryBuilder extends LeafQueryBuilder<ExplainedQueryBuilder> {
  private static final String NAME = "freshet_explained";

  private final QueryBuilder query;
  private final QueryBuilder aliasFilter;

  /** The filter is null if there is none. */
  ExplainedQueryBuilder(QueryBuilder query, QueryBuilder aliasFilter) {
    this.query = query;
    this.aliasFilter = aliasFilter;
  }

  private ExplainedQueryBuilder(StreamInput in) throws IOException {
    super(in);
    this.query = in.readNamedWriteable(QueryBuilder.class);
    this.aliasFilter = in.readOptionalNamedWriteable(QueryBuilder.class);
  }

  /** Nodes can send it to each other, but a request cannot hold it. */
  public static QuerySpec<?> spec() {
    return new QuerySpec<ExplainedQueryBuilder>(
        NAME,
        ExplainedQueryBuilder::new,
        parser -> {
          throw new ParsingException(parser.getTokenLocation(), "[" + NAME + "] is internal");
        });
  }

  @Override
  @SuppressWarnings("ReferenceEquality") // A rewrite says "no change" by returning its receiver.
  protected QueryBuilder doRewrite(QueryRewriteContext context) throws IOException {
    QueryBuilder newQuery = query.rewrite(context);
    QueryBuilder newFilter = aliasFilter == null ? null : aliasFilter.rewrite(context);
    return newQuery == query && newFilter == aliasFilter
        ? this
        : new ExplainedQueryBuilder(newQuery, newFilter);
  }

  @Override
  protected Query doToQuery(SearchExecutionContext context) throws IOException {
    context.setAliasFilter(aliasFilter);
    return ShardKnnQueryBuilder.swapWithin(query, context).toQuery(context);
  }

  @Override
  protected void doWriteTo(StreamOutput out) throws IOException {
    out.writeNamedWriteable(query);
    out.writeOptionalNamedWriteable(aliasFilter);
  }

  @Override
  protected void doXContent(XContentBuilder out, Params params) throws IOException {
    out.field(NAME, query, params);
  }

  @Override
  public String getWriteableName() {
    return NAME;
  }

  @Override
  public TransportVersion getMinimalSupportedVersion() {
    return TransportVersion.minimumCompatible();
  }

  @Override
  protected boolean doEquals(ExplainedQueryBuilder that) {
    return query.equals(that.query) && Objects.equals(aliasFilter, that.aliasFilter);
  }

  @Override
  protected int doHashCode() {
    return Objects.hash(query, aliasFilter);
  }
}
