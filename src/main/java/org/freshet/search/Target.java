package org.freshet.search;

import java.io.IOException;
import java.util.Objects;
import java.util.function.BooleanSupplier;
import org.apache.lucene.index.LeafReader;
import org.apache.lucene.search.AcceptDocs;
import org.apache.lucene.search.DocIdSetIterator;
import org.apache.lucene.search.KnnCollector;
import org.apache.lucene.util.VectorUtil;
import org.freshet.codec.StageRequest;
import org.freshet.sparse.SparseVector;
import org.freshet.stage.Plan;

/** The vector that is searched for, dense or sparse, and the field that is searched. */
public abstract sealed class Target permits DenseTarget, SparseTarget {
  /** What a search for the nearest did in one segment; see {@link StageReport}. */
  record Outcome(Plan plan, int subset, long scored, long rescored) {}

  final String field;

  Target(String field) {
    this.field = Objects.requireNonNull(field, "field");
  }

  /** A vector for a float vector field. It must not change afterwards. */
  public static Target dense(String field, float[] vector) {
    return new DenseTarget(field, VectorUtil.checkFinite(vector));
  }

  /** A vector for a field of {@link SparseVectorFields}, scored by a sparse metric. */
  public static Target sparse(String field, SparseVector vector, Metric metric) {
    return new SparseTarget(field, vector, metric);
  }

  /** Whether a radius in this metric can be drawn around it. */
  abstract boolean allows(Metric metric);

  /** Compares it with a segment's vectors; null if there are none. */
  abstract Comparison compare(LeafReader segment) throws IOException;

  /** Whether the segment has the field. */
  abstract boolean hasField(LeafReader segment);

  /** Collects the nearest of {@code docs}. The request is the collector's strategy. */
  abstract Outcome nearest(
      LeafReader segment, KnnCollector hits, AcceptDocs docs, StageRequest request)
      throws IOException;

  /**
   * The documents, deleted or not, whose vectors may lie within a radius.
   *
   * @param exact whether none that do may be missing
   * @param checks how many documents the caller would otherwise compare
   * @return null if those comparisons cost less
   */
  abstract DocIdSetIterator nominate(
      LeafReader segment, Radius radius, boolean exact, long checks, BooleanSupplier stop)
      throws IOException;
}
