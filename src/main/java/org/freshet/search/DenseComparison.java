package org.freshet.search;

import java.io.IOException;
import java.util.Arrays;
import org.apache.lucene.index.KnnVectorValues;
import org.apache.lucene.index.VectorSimilarityFunction;
import org.freshet.quantize.DenseVector;

/** Compares a dense vector with those of a segment. */
final class DenseComparison implements Comparison {
  private final DenseVector vector;
  private final KnnVectorValues vectors;
  private final VectorSimilarityFunction similarity;
  private final KnnVectorValues.DocIndexIterator docs;
  private int scoredDoc = -1;
  private float score;

  DenseComparison(
      DenseVector vector, KnnVectorValues vectors, VectorSimilarityFunction similarity) {
    this.vector = vector;
    this.vectors = vectors;
    this.similarity = similarity;
    this.docs = vectors.iterator();
  }

  @Override
  public KnnVectorValues.DocIndexIterator iterator() {
    return docs;
  }

  @Override
  public float score() throws IOException {
    if (scoredDoc != docs.docID()) {
      scoredDoc = docs.docID();
      score = vector.score(similarity, vectors, docs.index());
    }
    return score;
  }

  @Override
  public boolean isWithin(Radius radius) throws IOException {
    int dims = vector.floats().length;
    return !(score() < radius.leastScore(dims))
        && (score() > radius.sureScore(dims) || radius.contains(value(radius.metric())));
  }

  @Override
  public double value(Metric metric) throws IOException {
    float[] other = vector.floatsOf(vectors, docs.index());
    double product = 0;
    double own = 0;
    double theirs = 0;
    double distance = 0;
    for (int i = 0; i < other.length; i++) {
      double a = vector.floats()[i];
      double b = other[i];
      product += a * b;
      own += a * a;
      theirs += b * b;
      distance += (a - b) * (a - b);
    }
    return switch (metric) {
      case L2_NORM -> Math.sqrt(distance);
      case HAMMING -> distance;
      case COSINE -> product / Math.sqrt(own * theirs);
      default -> product;
    };
  }

  @Override
  public boolean isCopy() throws IOException {
    return Arrays.equals(vector.floats(), vector.floatsOf(vectors, docs.index()));
  }
}
