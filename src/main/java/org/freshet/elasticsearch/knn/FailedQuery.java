package org.freshet.elasticsearch.knn;

import org.apache.lucene.search.IndexSearcher;
import org.apache.lucene.search.Query;
import org.apache.lucene.search.QueryVisitor;

/** Fails the search that runs it, which a listener cannot do by throwing. */
final class FailedQuery extends Query {
  private final RuntimeException cause;

  FailedQuery(RuntimeException cause) {
    this.cause = cause;
  }

  @Override
  public Query rewrite(IndexSearcher searcher) {
    throw cause;
  }

  @Override
  public void visit(QueryVisitor visitor) {
    visitor.visitLeaf(this);
  }

  @Override
  public String toString(String defaultField) {
    return "Failed(" + cause + ")";
  }

  @Override
  public boolean equals(Object other) {
    return other instanceof FailedQuery that && cause.equals(that.cause);
  }

  @Override
  public int hashCode() {
    return cause.hashCode();
  }
}
