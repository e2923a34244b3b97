package org.freshet.elasticsearch.query;

import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import org.apache.lucene.search.Query;
import org.elasticsearch.TransportVersion;
import org.elasticsearch.common.io.stream.StreamInput;
import org.elasticsearch.common.io.stream.StreamOutput;
import org.elasticsearch.common.lucene.search.Queries;
import org.elasticsearch.index.query.InnerHitContextBuilder;
import org.elasticsearch.index.query.LeafQueryBuilder;
import org.elasticsearch.index.query.MatchNoneQueryBuilder;
import org.elasticsearch.index.query.QueryBuilder;
import org.elasticsearch.index.query.QueryRewriteContext;
import org.elasticsearch.index.query.SearchExecutionContext;
import org.elasticsearch.xcontent.ToXContent.Params;
import org.elasticsearch.xcontent.XContentBuilder;
import org.elasticsearch.xcontent.XContentParser;
import org.freshet.elasticsearch.common.OptionValues;
import org.freshet.elasticsearch.common.WireVersions;
import org.freshet.search.Radius;

/** The {@code vector_range} query, which becomes a {@link VectorRangeQuery} on each shard. */
final class VectorRangeQueryBuilder extends LeafQueryBuilder<VectorRangeQueryBuilder> {
  static final String NAME = "vector_range";

  private static final String SIMILARITY = "similarity";
  private static final String EXACT = "exact";

  private final VectorClause clause;
  private final float similarity;
  private final boolean exact;

  VectorRangeQueryBuilder(VectorClause clause, float similarity, boolean exact) {
    this.clause = clause;
    this.similarity = similarity;
    this.exact = exact;
  }

  VectorRangeQueryBuilder(StreamInput in) throws IOException {
    super(in);
    this.clause = new VectorClause(in);
    this.similarity = in.readFloat();
    this.exact = in.readBoolean();
  }

  static VectorRangeQueryBuilder parse(XContentParser parser, WireVersions wire)
      throws IOException {
    return new ClauseParser<VectorRangeQueryBuilder>(parser, wire) {
      private Float similarity;
      private boolean exact;

      @Override
      void read(String key, Object value) {
        if (key.equals(SIMILARITY)) {
          similarity = OptionValues.finiteNumber(key, value);
        } else {
          exact = OptionValues.bool(key, value);
        }
      }

      @Override
      VectorRangeQueryBuilder build(VectorClause clause) {
        if (similarity == null) {
          throw new IllegalArgumentException("[similarity] is required");
        }
        return new VectorRangeQueryBuilder(clause, similarity, exact);
      }
    }.parse(NAME, List.of(SIMILARITY, EXACT));
  }

  @Override
  protected void doWriteTo(StreamOutput out) throws IOException {
    clause.writeTo(out);
    out.writeFloat(similarity);
    out.writeBoolean(exact);
  }

  @Override
  protected void doXContent(XContentBuilder out, Params params) throws IOException {
    clause.toXContent(out.startObject(NAME), params);
    out.field(SIMILARITY, similarity).field(EXACT, exact);
    boostAndQueryNameToXContent(out);
    out.endObject();
  }

  @Override
  protected QueryBuilder doRewrite(QueryRewriteContext context) throws IOException {
    VectorClause rewritten = clause.rewritten(context);
    if (rewritten != null) {
      return new VectorRangeQueryBuilder(rewritten, similarity, exact);
    }
    return clause.canSkip(context, shard -> radius(clause.resolve(shard, NAME)))
        ? new MatchNoneQueryBuilder()
        : this;
  }

  @Override
  protected void extractInnerHitBuilders(Map<String, InnerHitContextBuilder> innerHits) {
    clause.filters().forEach(filter -> InnerHitContextBuilder.extractInnerHits(filter, innerHits));
  }

  @Override
  protected Query doToQuery(SearchExecutionContext context) throws IOException {
    VectorClause.Resolved resolved = clause.resolve(context, NAME);
    return resolved == null
        ? Queries.NO_DOCS_INSTANCE
        : clause.within(context, resolved, radius(resolved), exact);
  }

  Optional<RangeQuestion> describe() {
    return clause
        .denseVector()
        .map(vector -> new RangeQuestion(clause.field(), vector, similarity, exact));
  }

  private Radius radius(VectorClause.Resolved resolved) {
    return resolved == null ? null : new Radius(resolved.field().metric(), similarity);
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
  protected boolean doEquals(VectorRangeQueryBuilder that) {
    return clause.equals(that.clause)
        && Float.compare(similarity, that.similarity) == 0
        && exact == that.exact;
  }

  @Override
  protected int doHashCode() {
    return Objects.hash(clause, similarity, exact);
  }
}
