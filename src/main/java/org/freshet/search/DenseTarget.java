package org.freshet.search;

import java.io.IOException;
import java.util.Arrays;
import java.util.function.BooleanSupplier;
import org.apache.lucene.index.FieldInfo;
import org.apache.lucene.index.FloatVectorValues;
import org.apache.lucene.index.KnnVectorValues;
import org.apache.lucene.index.LeafReader;
import org.apache.lucene.index.VectorSimilarityFunction;
import org.apache.lucene.search.AcceptDocs;
import org.apache.lucene.search.DocIdSetIterator;
import org.apache.lucene.search.KnnCollector;
import org.apache.lucene.search.TopKnnCollector;
import org.apache.lucene.search.VectorScorer;
import org.apache.lucene.util.DocIdSetBuilder;
import org.freshet.codec.RangeRequest;
import org.freshet.codec.StageRequest;

/** A float vector. The search itself is the codec's. */
final class DenseTarget extends Target {
  private final float[] vector;

  DenseTarget(String field, float[] vector) {
    super(field);
    this.vector = vector;
  }

  @Override
  boolean allows(Metric metric) {
    return !metric.isSparse();
  }

  @Override
  boolean hasField(LeafReader segment) {
    FieldInfo info = segment.getFieldInfos().fieldInfo(field);
    return info != null && info.hasVectorValues();
  }

  @Override
  Comparison compare(LeafReader segment) throws IOException {
    FloatVectorValues vectors = hasField(segment) ? segment.getFloatVectorValues(field) : null;
    VectorScorer scorer = vectors == null ? null : vectors.rescorer(vector);
    return scorer == null ? null : new FloatComparison(vectors, scorer);
  }

  @Override
  Outcome nearest(LeafReader segment, KnnCollector hits, AcceptDocs docs, StageRequest request)
      throws IOException {
    segment.searchNearestVectors(field, vector, hits, docs);
    return new Outcome(
        request.plan(), request.subsetSize(), request.measured(), request.rescored());
  }

  @Override
  DocIdSetIterator nominate(
      LeafReader segment, Radius radius, boolean exact, long checks, BooleanSupplier stop)
      throws IOException {
    checkMetric(
        segment.getFieldInfos().fieldInfo(field).getVectorSimilarityFunction(), radius.metric());
    RangeRequest request = new RangeRequest(radius.leastScore(), exact, checks);
    DocIdSetBuilder docs = new DocIdSetBuilder(segment.maxDoc());
    KnnCollector nominees =
        new KnnCollector.Decorator(new TopKnnCollector(1, Integer.MAX_VALUE, request)) {
          @Override
          public boolean collect(int doc, float score) {
            docs.grow(1).add(doc);
            return true;
          }

          @Override
          public boolean earlyTerminated() {
            return stop.getAsBoolean();
          }
        };
    segment.searchNearestVectors(
        field, vector, nominees, AcceptDocs.fromLiveDocs(null, segment.maxDoc()));
    return request.served() ? docs.build().iterator() : null;
  }

  private void checkMetric(VectorSimilarityFunction function, Metric metric) {
    boolean fits =
        switch (function) {
          case EUCLIDEAN -> metric == Metric.L2_NORM;
          case COSINE -> metric == Metric.COSINE;
          case DOT_PRODUCT -> metric == Metric.DOT_PRODUCT || metric == Metric.COSINE;
          case MAXIMUM_INNER_PRODUCT -> metric == Metric.MAX_INNER_PRODUCT;
        };
    if (!fits) {
      throw new IllegalArgumentException(
          "field [%s] is indexed under [%s], not [%s]".formatted(field, function, metric));
    }
  }

  private final class FloatComparison implements Comparison {
    private final FloatVectorValues vectors;
    private final VectorScorer scorer;
    private final DocIdSetIterator docs;

    /** Follows {@link #docs} when a vector is needed, which a score does not tell. */
    private KnnVectorValues.DocIndexIterator ords;

    private int scoredDoc = -1;
    private float score;

    FloatComparison(FloatVectorValues vectors, VectorScorer scorer) {
      this.vectors = vectors;
      this.scorer = scorer;
      this.docs = scorer.iterator();
    }

    @Override
    public DocIdSetIterator iterator() {
      return docs;
    }

    @Override
    public float score() throws IOException {
      if (scoredDoc != docs.docID()) {
        scoredDoc = docs.docID();
        score = Math.min(scorer.score(), Float.MAX_VALUE);
      }
      return score;
    }

    @Override
    public boolean isWithin(Radius radius) throws IOException {
      return !(score() < radius.leastScore())
          && (score() > radius.sureScore() || radius.contains(value(radius.metric())));
    }

    @Override
    public double value(Metric metric) throws IOException {
      float[] other = stored();
      double product = 0;
      double own = 0;
      double theirs = 0;
      double distance = 0;
      for (int i = 0; i < other.length; i++) {
        double a = vector[i];
        double b = other[i];
        product += a * b;
        own += a * a;
        theirs += b * b;
        distance += (a - b) * (a - b);
      }
      return switch (metric) {
        case L2_NORM -> Math.sqrt(distance);
        case COSINE -> product / Math.sqrt(own * theirs);
        default -> product;
      };
    }

    @Override
    public boolean isCopy() throws IOException {
      return Arrays.equals(vector, stored());
    }

    private float[] stored() throws IOException {
      ords = ords == null ? vectors.iterator() : ords;
      if (ords.docID() < docs.docID()) {
        ords.advance(docs.docID());
      }
      return vectors.vectorValue(ords.index());
    }
  }

  @Override
  public boolean equals(Object other) {
    return other instanceof DenseTarget that
        && field.equals(that.field)
        && Arrays.equals(vector, that.vector);
  }

  @Override
  public int hashCode() {
    return 31 * field.hashCode() + Arrays.hashCode(vector);
  }

  @Override
  public String toString() {
    return "field=%s, vector=[%s, ...]".formatted(field, vector.length == 0 ? "" : vector[0]);
  }
}
