package org.freshet.bench.recall;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.freshet.tools.data.Dataset;
import org.freshet.tools.data.Similarity;
import org.freshet.tools.math.OrderedSums;

/**
 * Queries unlike a data set's own, as many as those. They have the same bits on every run, and
 * fewer of them are the start of more. Lengths are in units of the documents' spread, their root
 * mean square distance from their mean, so that they suit data of any scale and offset.
 */
final class GeneratedQueries {
  private static final int BLENDED = 4;
  private static final double NOISE = 0.5;

  /** The length of the offset that all queries of the other modality share. */
  private static final double GAP = 1;

  private static final double TURN = Math.PI / 4;

  private final Dataset data;
  private final float[] centre;
  private final double spread;

  GeneratedQueries(Dataset data) {
    this.data = data;
    centre = mean(data.base());
    double sum = 0;
    for (float[] document : data.base()) {
      sum += OrderedSums.squaredDistance(document, centre);
    }
    spread = Math.sqrt(sum / data.size());
  }

  /** Means of random documents, as a recommender sends. */
  float[][] blends() {
    Random random = new Random(2);
    return each(
        _ ->
            mean(
                IntStream.range(0, BLENDED)
                    .mapToObj(_ -> document(random))
                    .toArray(float[][]::new)));
  }

  /** Random documents, each moved in a random direction. */
  float[][] noisyCopies() {
    Random random = new Random(3);
    return each(_ -> sum(document(random), step(random, NOISE)));
  }

  /**
   * The data set's own queries, turned about the documents' mean in random planes and moved by one
   * offset. They still say which documents are near, but lie apart from all, as the embeddings of
   * texts do from those of images.
   */
  float[][] otherModality() {
    Random random = new Random(4);
    List<Integer> axes = new ArrayList<>(IntStream.range(0, data.dims()).boxed().toList());
    Collections.shuffle(axes, random);
    float[] offset = step(random, GAP);
    return each(query -> sum(turned(query, axes), offset));
  }

  /** Each two axes in this order span a plane. */
  private float[] turned(float[] query, List<Integer> axes) {
    double cos = StrictMath.cos(TURN);
    double sin = StrictMath.sin(TURN);
    float[] turned = query.clone();
    for (int i = 0; i + 1 < axes.size(); i += 2) {
      int first = axes.get(i);
      int second = axes.get(i + 1);
      double x = (double) query[first] - centre[first];
      double y = (double) query[second] - centre[second];
      turned[first] = (float) (centre[first] + cos * x - sin * y);
      turned[second] = (float) (centre[second] + sin * x + cos * y);
    }
    return turned;
  }

  /** Makes a query in place of each of the data set's own, in their order. */
  private float[][] each(Function<float[], float[]> maker) {
    float[][] queries = new float[data.queries().length][];
    for (int i = 0; i < queries.length; i++) {
      float[] own = data.queries()[i];
      float[] made = maker.apply(own);
      if (data.similarity() == Similarity.COSINE) {
        // Opposite documents can cancel out, and a zero vector has no cosine.
        made = OrderedSums.dot(made, made) == 0 ? own : OrderedSums.normalize(made);
      }
      queries[i] = made;
    }
    return queries;
  }

  private float[] document(Random random) {
    return data.base()[random.nextInt(data.size())];
  }

  private float[] step(Random random, double length) {
    float[] step = new float[data.dims()];
    for (int dim = 0; dim < step.length; dim++) {
      step[dim] = (float) random.nextGaussian();
    }
    double scale = length * spread / Math.sqrt(OrderedSums.dot(step, step));
    for (int dim = 0; dim < step.length; dim++) {
      step[dim] = (float) (step[dim] * scale);
    }
    return step;
  }

  private static float[] sum(float[] a, float[] b) {
    float[] sum = new float[a.length];
    for (int dim = 0; dim < sum.length; dim++) {
      sum[dim] = a[dim] + b[dim];
    }
    return sum;
  }

  private static float[] mean(float[][] vectors) {
    double[] sums = new double[vectors[0].length];
    for (float[] vector : vectors) {
      for (int dim = 0; dim < sums.length; dim++) {
        sums[dim] += vector[dim];
      }
    }
    float[] mean = new float[sums.length];
    for (int dim = 0; dim < mean.length; dim++) {
      mean[dim] = (float) (sums[dim] / vectors.length);
    }
    return mean;
  }
}
