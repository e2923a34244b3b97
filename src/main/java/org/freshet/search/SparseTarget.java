package org.freshet.search;

import java.io.IOException;
import java.util.List;
import java.util.Objects;
import java.util.function.BooleanSupplier;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import org.apache.lucene.index.BinaryDocValues;
import org.apache.lucene.index.DocValues;
import org.apache.lucene.index.DocValuesType;
import org.apache.lucene.index.FieldInfo;
import org.apache.lucene.index.LeafReader;
import org.apache.lucene.search.DocIdSetIterator;
import org.apache.lucene.search.TaskExecutor;
import org.apache.lucene.util.BytesRef;
import org.apache.lucene.util.DocIdSetBuilder;
import org.freshet.sparse.SparseSimilarity;
import org.freshet.sparse.SparseVector;
import org.freshet.stage.plan.Found;
import org.freshet.stage.plan.Grouping;
import org.freshet.stage.plan.SearchSpec;
import org.freshet.stage.plan.TopK;
import org.freshet.stage.plan.Work;

/**
 * A sparse vector. Postings give the candidates, the stored vectors decide, and every search is
 * exact.
 */
final class SparseTarget extends Target {
  private final SparseVector vector;
  private final Metric metric;
  private final SparseSimilarity similarity;

  SparseTarget(String field, SparseVector vector, Metric metric) {
    super(field);
    if (!metric.isSparse()) {
      throw new IllegalArgumentException(metric.name() + " does not compare sparse vectors");
    }
    this.vector = Objects.requireNonNull(vector, "vector");
    this.metric = metric;
    this.similarity = metric == Metric.JACCARD ? SparseSimilarity.JACCARD : SparseSimilarity.COSINE;
  }

  @Override
  boolean allows(Metric other) {
    return other == metric;
  }

  @Override
  boolean hasField(LeafReader segment) {
    FieldInfo info = segment.getFieldInfos().fieldInfo(field);
    return info != null && info.getDocValuesType() == DocValuesType.BINARY;
  }

  @Override
  StoredComparison compare(LeafReader segment) throws IOException {
    return hasField(segment) ? new StoredComparison(DocValues.getBinary(segment, field)) : null;
  }

  SparsePostings postings(LeafReader segment) throws IOException {
    return new SparsePostings(segment, field, vector, similarity);
  }

  /** Within a group the largest segment goes first, and each later one has its hits to beat. */
  @Override
  Nearest nearest(
      SearchSpec spec, List<Segment> segments, BooleanSupplier stop, TaskExecutor executor)
      throws IOException {
    Work[] work = new Work[segments.size()];
    List<List<Found>> found =
        Grouping.run(
            executor,
            IntStream.range(0, work.length).boxed().toList(),
            place -> segments.get(place).reader().maxDoc(),
            group -> {
              TopK top = new TopK(spec);
              for (int place : group) {
                work[place] =
                    new SparseNearest(this, place, segments.get(place), top, stop)
                        .search(spec.plans());
              }
              return top.hits();
            });
    TopK top = new TopK(spec);
    for (List<Found> hits : found) {
      for (Found hit : hits) {
        top.add(hit);
      }
    }
    return Nearest.of(top.hits(), segments, work);
  }

  @Override
  IntFunction<CandidateDocs> candidates(
      List<Part> parts, Radius radius, boolean exact, BooleanSupplier stop) {
    return place -> {
      Part part = parts.get(place);
      return radius.similarity() <= 0
          ? CandidateDocs.ALL
          : lead -> byPrefix(part.segment(), radius, Math.min(lead, part.documents()), stop);
    };
  }

  private DocIdSetIterator byPrefix(
      LeafReader segment, Radius radius, long checks, BooleanSupplier stop) throws IOException {
    SparsePostings postings = postings(segment);
    int prefix = 0;
    long cost = 0;
    while (postings.bound(prefix) >= radius.similarity()) {
      cost += postings.docFreq(prefix++);
    }
    if (cost > checks && checks < segment.maxDoc()) {
      return null;
    }
    DocIdSetBuilder docs = new DocIdSetBuilder(segment.maxDoc());
    for (int i = 0; i < prefix; i++) {
      if (stop.getAsBoolean()) {
        return null;
      }
      docs.add(postings.docs(i));
    }
    return docs.build().iterator();
  }

  /** A comparison that can rule a vector out by its length. */
  final class StoredComparison implements Comparison {
    private final BinaryDocValues stored;

    StoredComparison(BinaryDocValues stored) {
      this.stored = stored;
    }

    @Override
    public DocIdSetIterator iterator() {
      return stored;
    }

    /** The score; or, if the lengths show it to be below {@code least}, minus infinity. */
    float scoreUnlessBelow(float least) throws IOException {
      BytesRef other = stored.binaryValue();
      return SparsePostings.MARGIN * similarity.lengthBound(vector, other) < least
          ? Float.NEGATIVE_INFINITY
          : (float) similarity.between(vector, other);
    }

    @Override
    public float score() throws IOException {
      return (float) value(metric);
    }

    @Override
    public double value(Metric asked) throws IOException {
      return similarity.between(vector, stored.binaryValue());
    }

    @Override
    public boolean isWithin(Radius radius) throws IOException {
      return scoreUnlessBelow(radius.similarity()) >= radius.similarity();
    }

    @Override
    public boolean isCopy() throws IOException {
      return vector.stored().equals(stored.binaryValue());
    }
  }

  @Override
  public boolean equals(Object other) {
    return other instanceof SparseTarget that
        && field.equals(that.field)
        && vector.equals(that.vector)
        && metric == that.metric;
  }

  @Override
  public int hashCode() {
    return Objects.hash(field, vector, metric);
  }

  @Override
  public String toString() {
    return "field=%s, vector={%s, ...}".formatted(field, vector.term(0).utf8ToString());
  }
}
