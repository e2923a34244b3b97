package org.freshet.elasticsearch.knn;

import org.apache.lucene.search.BooleanClause.Occur;
import org.apache.lucene.search.KnnFloatVectorQuery;
import org.apache.lucene.search.Query;
import org.apache.lucene.search.QueryVisitor;
import org.elasticsearch.index.query.SearchExecutionContext;
import org.elasticsearch.search.vectors.VectorSimilarityQuery;

/** Counts the stock searches of the fields that Freshet serves within a Lucene query. */
final class StockKnnCounter extends QueryVisitor {
  private final SearchExecutionContext context;
  private int count;

  private StockKnnCounter(SearchExecutionContext context) {
    this.context = context;
  }

  static int count(Query query, SearchExecutionContext context) {
    StockKnnCounter counter = new StockKnnCounter(context);
    query.visit(counter);
    return counter.count;
  }

  @Override
  public void visitLeaf(Query query) {
    if (query instanceof VectorSimilarityQuery cut) {
      cut.getInnerKnnQuery().visit(this);
    } else if (query instanceof KnnFloatVectorQuery knn) {
      if (KnnTranslation.served(knn.getField(), context) != null) {
        count++;
      }
      if (knn.getFilter() != null) {
        knn.getFilter().visit(this);
      }
    }
  }

  // The default leaves out what must not match.
  @Override
  public QueryVisitor getSubVisitor(Occur occur, Query parent) {
    return this;
  }
}
