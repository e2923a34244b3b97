package org.freshet.elasticsearch.query;

import java.io.IOException;
import java.util.Map;
import java.util.Objects;
import org.apache.lucene.queries.function.FunctionScoreQuery;
import org.apache.lucene.search.Query;
import org.elasticsearch.TransportVersion;
import org.elasticsearch.common.io.stream.StreamOutput;
import org.elasticsearch.common.lucene.search.Queries;
import org.elasticsearch.index.query.InnerHitContextBuilder;
import org.elasticsearch.index.query.LeafQueryBuilder;
import org.elasticsearch.index.query.SearchExecutionContext;
import org.elasticsearch.xcontent.XContentBuilder;
import org.freshet.search.Decay;

/**
 * What {@code inner_hits} runs in place of a {@code subset_knn}. The search itself would have to
 * run a second time, and would show one child a parent; this scores all children of each hit.
 */
final class InnerHitsQueryBuilder extends LeafQueryBuilder<InnerHitsQueryBuilder> {
  private final String searchName;
  private final VectorClause clause;
  private final Scoring scoring;

  InnerHitsQueryBuilder(String searchName, VectorClause clause, Scoring scoring) {
    this.scoring = scoring;
    this.searchName = searchName;
    this.clause = clause;
  }

  @Override
  protected void extractInnerHitBuilders(Map<String, InnerHitContextBuilder> innerHits) {
    clause.filters().forEach(filter -> InnerHitContextBuilder.extractInnerHits(filter, innerHits));
  }

  @Override
  protected Query doToQuery(SearchExecutionContext context) throws IOException {
    VectorClause.Resolved resolved = clause.resolve(context, searchName);
    if (resolved == null) {
      return Queries.NO_DOCS_INSTANCE;
    }
    Query children = clause.innerHits(context, resolved, scoring.radius(resolved.field()));
    Decay decay = scoring.decay(context, resolved.field());
    return decay == null ? children : FunctionScoreQuery.boostByValue(children, decay.factors());
  }

  @Override
  protected void doWriteTo(StreamOutput out) {
    throw new UnsupportedOperationException("inner hits are rewritten on the shard that runs them");
  }

  @Override
  protected void doXContent(XContentBuilder out, Params params) throws IOException {
    clause.toXContent(out.startObject(getWriteableName()), params);
    out.endObject();
  }

  @Override
  public String getWriteableName() {
    return searchName + "_inner_hits";
  }

  @Override
  public TransportVersion getMinimalSupportedVersion() {
    return TransportVersion.minimumCompatible();
  }

  @Override
  protected boolean doEquals(InnerHitsQueryBuilder that) {
    return clause.equals(that.clause) && scoring.equals(that.scoring);
  }

  @Override
  protected int doHashCode() {
    return Objects.hash(clause, scoring);
  }
}
