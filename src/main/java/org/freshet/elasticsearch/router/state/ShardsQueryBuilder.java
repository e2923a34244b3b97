package org.freshet.elasticsearch.router.state;

import java.io.IOException;
import java.util.BitSet;
import java.util.Map;
import org.apache.lucene.search.Query;
import org.elasticsearch.TransportVersion;
import org.elasticsearch.common.ParsingException;
import org.elasticsearch.common.io.stream.StreamInput;
import org.elasticsearch.common.io.stream.StreamOutput;
import org.elasticsearch.common.lucene.search.Queries;
import org.elasticsearch.index.query.BoolQueryBuilder;
import org.elasticsearch.index.query.LeafQueryBuilder;
import org.elasticsearch.index.query.MatchAllQueryBuilder;
import org.elasticsearch.index.query.MatchNoneQueryBuilder;
import org.elasticsearch.index.query.QueryBuilder;
import org.elasticsearch.index.query.QueryRewriteContext;
import org.elasticsearch.index.query.SearchExecutionContext;
import org.elasticsearch.plugins.SearchPlugin;
import org.elasticsearch.xcontent.ToXContent.Params;
import org.elasticsearch.xcontent.XContentBuilder;
import org.freshet.Internal;

/**
 * Matches all documents of some shards, and none of the others, which a search then skips. Unlike a
 * request's routing or preference, it can tell indices apart and goes with a point in time.
 */
@Internal
public final class ShardsQueryBuilder extends LeafQueryBuilder<ShardsQueryBuilder> {
  private static final String NAME = "freshet_shards";

  private final Map<String, BitSet> wanted;

  /** By the name of the index. An index that is not named is searched whole. */
  public ShardsQueryBuilder(Map<String, BitSet> wanted) {
    this.wanted = wanted;
  }

  private ShardsQueryBuilder(StreamInput in) throws IOException {
    super(in);
    this.wanted = in.readMap(bits -> BitSet.valueOf(bits.readByteArray()));
  }

  /** Registers the query, which has no JSON form. */
  public static SearchPlugin.QuerySpec<?> spec() {
    return new SearchPlugin.QuerySpec<ShardsQueryBuilder>(
        NAME,
        ShardsQueryBuilder::new,
        parser -> {
          throw new ParsingException(parser.getTokenLocation(), "[" + NAME + "] is internal");
        });
  }

  /** What {@code query} matches on the wanted shards, with its scores. Null stands for all. */
  public QueryBuilder restrict(QueryBuilder query) {
    return query == null ? this : new BoolQueryBuilder().must(query).filter(this);
  }

  @Override
  protected QueryBuilder doRewrite(QueryRewriteContext context) {
    SearchExecutionContext shard = context.convertToSearchExecutionContext();
    if (shard == null) {
      return this;
    }
    return isWanted(shard) ? new MatchAllQueryBuilder() : new MatchNoneQueryBuilder();
  }

  @Override
  protected Query doToQuery(SearchExecutionContext shard) {
    return isWanted(shard) ? Queries.ALL_DOCS_INSTANCE : Queries.NO_DOCS_INSTANCE;
  }

  private boolean isWanted(SearchExecutionContext shard) {
    BitSet shards = wanted.get(shard.index().getName());
    return shards == null || shards.get(shard.getShardId());
  }

  @Override
  protected void doWriteTo(StreamOutput out) throws IOException {
    out.writeMap(wanted, (to, shards) -> to.writeByteArray(shards.toByteArray()));
  }

  @Override
  protected void doXContent(XContentBuilder out, Params params) throws IOException {
    out.startObject(NAME);
    for (Map.Entry<String, BitSet> index : wanted.entrySet()) {
      out.array(index.getKey(), index.getValue().stream().toArray());
    }
    out.endObject();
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
  protected boolean doEquals(ShardsQueryBuilder that) {
    return wanted.equals(that.wanted);
  }

  @Override
  protected int doHashCode() {
    return wanted.hashCode();
  }
}
