package org.freshet.elasticsearch;

import java.io.IOException;
import org.apache.lucene.search.Query;
import org.elasticsearch.TransportVersion;
import org.elasticsearch.common.io.stream.StreamOutput;
import org.elasticsearch.index.query.LeafQueryBuilder;
import org.elasticsearch.index.query.SearchExecutionContext;
import org.elasticsearch.xcontent.XContentBuilder;

/**
 * What {@code inner_hits} runs in place of a {@code subset_knn}. The search itself would have to
 * run a second time, and would show one child a parent; this scores all children of each hit.
 */
final class InnerHitsQueryBuilder extends LeafQueryBuilder<InnerHitsQueryBuilder> {
  private final SubsetKnnQueryBuilder search;

  InnerHitsQueryBuilder(SubsetKnnQueryBuilder search) {
    this.search = search;
  }

  @Override
  protected Query doToQuery(SearchExecutionContext context) throws IOException {
    return search.toExactQuery(context);
  }

  @Override
  protected void doWriteTo(StreamOutput out) {
    throw new UnsupportedOperationException("inner hits are rewritten on the shard that runs them");
  }

  @Override
  protected void doXContent(XContentBuilder out, Params params) throws IOException {
    out.field(getWriteableName(), search, params);
  }

  @Override
  public String getWriteableName() {
    return SubsetKnnQueryBuilder.NAME + "_inner_hits";
  }

  @Override
  public TransportVersion getMinimalSupportedVersion() {
    return search.getMinimalSupportedVersion();
  }

  @Override
  protected boolean doEquals(InnerHitsQueryBuilder that) {
    return search.doEquals(that.search);
  }

  @Override
  protected int doHashCode() {
    return search.doHashCode();
  }
}
