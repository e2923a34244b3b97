package org.freshet.elasticsearch.common;

import java.io.IOException;
import java.io.UncheckedIOException;
import org.apache.lucene.search.IndexSearcher;
import org.apache.lucene.search.Query;
import org.apache.lucene.search.QueryVisitor;
import org.apache.lucene.search.ScoreMode;
import org.apache.lucene.search.Weight;
import org.elasticsearch.common.lucene.search.Queries;
import org.elasticsearch.search.internal.ContextIndexSearcher;
import org.elasticsearch.search.profile.query.QueryProfiler;
import org.elasticsearch.search.vectors.QueryProfilerProvider;
import org.elasticsearch.search.vectors.VectorSimilarityQuery;
import org.freshet.Internal;
import org.freshet.search.SubsetKnnQuery;

/**
 * A vector search as one request hands it to Elasticsearch on one shard.
 *
 * <p>Elasticsearch takes rewriting for cheap, and repeats it for named queries, for each bucket of
 * {@code top_hits} and for each hit that it highlights. Here rewriting is the search. So the
 * shard's searcher gets the same result each time that it asks, and highlighters, which bring
 * searchers of their own, find nothing to run.
 */
@Internal
public final class ShardQuery extends Query implements QueryProfilerProvider {
  /**
   * What visitors are shown. The unified highlighter runs the whole query against each hit, unless
   * it meets one of the stock kNN classes.
   */
  private static final Query STOCK_LEAF = new VectorSimilarityQuery(Queries.NO_DOCS_INSTANCE, 0, 0);

  private record Result(IndexSearcher searcher, Query rewritten) {}

  private final String field;
  private final Query search;
  private volatile Result result;

  /** Wraps a search of {@code field}, with its filters. */
  public ShardQuery(String field, Query search) {
    this.field = field;
    this.search = search;
  }

  /**
   * The check to give a search. Elasticsearch's own checks run only when a hit is collected, which
   * is after a segment has been scanned or walked.
   */
  public static void checkCancelled(IndexSearcher searcher) {
    if (searcher instanceof ContextIndexSearcher cancellable) {
      cancellable.checkCancelled();
    }
  }

  /** The query within. */
  public Query search() {
    return search;
  }

  @Override
  @SuppressWarnings("ReferenceEquality")
  public Query rewrite(IndexSearcher searcher) throws IOException {
    if (!(searcher instanceof ContextIndexSearcher)) {
      return this;
    }
    Result known = result;
    if (known == null || known.searcher != searcher) {
      try {
        known = new Result(searcher, SearchDeadline.run(searcher, () -> search.rewrite(searcher)));
      } catch (IOException e) {
        // Elasticsearch would report it as a bad request, and not as a failure of the shard.
        throw new UncheckedIOException(e);
      }
      result = known;
    }
    return known.rewritten;
  }

  /** Reached by a searcher other than the shard's that does want hits, such as the percolator's. */
  @Override
  public Weight createWeight(IndexSearcher searcher, ScoreMode scoreMode, float boost)
      throws IOException {
    return searcher.rewrite(search).createWeight(searcher, scoreMode, boost);
  }

  @Override
  public void profile(QueryProfiler profiler) {
    Result known = result;
    if (known != null) {
      profiler.addVectorOpsCount(SubsetKnnQuery.comparisons(known.rewritten));
    }
  }

  @Override
  public void visit(QueryVisitor visitor) {
    if (visitor.acceptField(field)) {
      visitor.visitLeaf(STOCK_LEAF);
    }
  }

  @Override
  public String toString(String defaultField) {
    return search.toString(defaultField);
  }

  @Override
  public boolean equals(Object other) {
    return other instanceof ShardQuery that && search.equals(that.search);
  }

  @Override
  public int hashCode() {
    return 31 * classHash() + search.hashCode();
  }
}
