package org.freshet.search;

import java.io.IOException;
import java.util.List;
import java.util.Objects;
import java.util.function.BooleanSupplier;
import java.util.function.IntFunction;
import org.apache.lucene.index.LeafReader;
import org.apache.lucene.search.TaskExecutor;
import org.apache.lucene.util.VectorUtil;
import org.freshet.Internal;
import org.freshet.quantize.DenseVector;
import org.freshet.quantize.Elements;
import org.freshet.quantize.Geometry;
import org.freshet.sparse.SparseVector;
import org.freshet.stage.plan.SearchSpec;

/** The vector that is searched for, dense or sparse, and the field that is searched. */
public abstract sealed class Target permits DenseTarget, SparseTarget {

  final String field;

  Target(String field) {
    this.field = Objects.requireNonNull(field, "field");
  }

  /** A vector for a float vector field. It must not change afterwards. */
  public static Target dense(String field, float[] vector) {
    return new DenseTarget(field, DenseVector.of(VectorUtil.checkFinite(vector)));
  }

  /** A vector for a byte vector field. It must not change afterwards. */
  public static Target dense(String field, byte[] vector) {
    return new DenseTarget(field, DenseVector.of(Elements.BYTE, vector));
  }

  /** The same for a field of bytes or of bits. */
  @Internal
  public static Target dense(String field, Elements elements, byte[] vector) {
    return new DenseTarget(field, DenseVector.of(elements, vector));
  }

  /** A vector for a field of {@link SparseVectorFields}, scored by a sparse metric. */
  public static Target sparse(String field, SparseVector vector, Metric metric) {
    return new SparseTarget(field, vector, metric);
  }

  /** Whether a radius in this metric can be drawn around it. */
  abstract boolean allows(Metric metric);

  /** Compares it with a segment's vectors; null if there are none. */
  abstract Comparison compare(LeafReader segment) throws IOException;

  /** No vector of a segment that has the field scores more. */
  double greatestScore(LeafReader segment) throws IOException {
    // A "unit" vector may be a little longer.
    return 1 + Geometry.UNIT_TOLERANCE;
  }

  /** Whether the segment has the field. */
  abstract boolean hasField(LeafReader segment);

  /** Searches segments that have the field, on the executor's threads if they are large. */
  abstract Nearest nearest(
      SearchSpec spec, List<Segment> segments, BooleanSupplier stop, TaskExecutor executor)
      throws IOException;

  /**
   * A segment's part in a range.
   *
   * @param documents exactly how many the caller would otherwise compare, or more
   */
  record Part(LeafReader segment, int documents) {}

  /**
   * Plans one search of segments that have the field for the vectors within a radius. The result
   * takes the place of a part, on any thread and any number of times.
   *
   * @param exact whether none may be missing
   */
  abstract IntFunction<CandidateDocs> candidates(
      List<Part> parts, Radius radius, boolean exact, BooleanSupplier stop) throws IOException;

  /** The same for one segment by itself. */
  final CandidateDocs candidates(Part part, Radius radius, boolean exact, BooleanSupplier stop)
      throws IOException {
    return candidates(List.of(part), radius, exact, stop).apply(0);
  }
}
