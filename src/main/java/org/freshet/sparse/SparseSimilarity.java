package org.freshet.sparse;

import static org.freshet.sparse.SparseVector.max;
import static org.freshet.sparse.SparseVector.squares;
import static org.freshet.sparse.SparseVector.sum;

import org.apache.lucene.util.BytesRef;
import org.freshet.Internal;

/**
 * How alike two sparse vectors are, from 0 to 1, and the upper bounds that spare a search most
 * comparisons. The other vector is in its {@link SparseVector#stored stored form}.
 */
@Internal
public enum SparseSimilarity {
  COSINE {
    @Override
    public double between(SparseVector query, BytesRef other) {
      return query.overlap(other, true) / norms(query.stored(), other);
    }

    @Override
    public double lengthBound(SparseVector query, BytesRef other) {
      BytesRef own = query.stored();
      return Math.min(max(own) * sum(other), max(other) * sum(own)) / norms(own, other);
    }

    @Override
    public double share(SparseVector query, int term) {
      return (double) query.weight(term) * query.weight(term) / squares(query.stored());
    }

    @Override
    public double shareBound(double share) {
      return Math.sqrt(share);
    }

    private static double norms(BytesRef a, BytesRef b) {
      return Math.sqrt(squares(a) * squares(b));
    }
  },

  /** The sum of the lesser weights over the sum of the greater. */
  JACCARD {
    @Override
    public double between(SparseVector query, BytesRef other) {
      double lesser = query.overlap(other, false);
      return lesser / (sum(query.stored()) + sum(other) - lesser);
    }

    @Override
    public double lengthBound(SparseVector query, BytesRef other) {
      double ratio = sum(query.stored()) / sum(other);
      return Math.min(ratio, 1 / ratio);
    }

    @Override
    public double share(SparseVector query, int term) {
      return query.weight(term) / sum(query.stored());
    }

    @Override
    public double shareBound(double share) {
      return share;
    }
  };

  /** The similarity, which is exactly 1 between a vector and itself. */
  public abstract double between(SparseVector query, BytesRef other);

  /** The most that it can be, going by the vectors' lengths alone. */
  public abstract double lengthBound(SparseVector query, BytesRef other);

  /** A term's part in the query. The shares of all its terms add up to 1. */
  public abstract double share(SparseVector query, int term);

  /** The most that it can be for a vector whose terms make up this share of the query. */
  public abstract double shareBound(double share);
}
