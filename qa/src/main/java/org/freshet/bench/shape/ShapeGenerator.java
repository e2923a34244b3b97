package org.freshet.bench.shape;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Random;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import org.apache.lucene.index.VectorSimilarityFunction;
import org.freshet.quantize.Floats;
import org.freshet.tools.math.OrderedSums;

/** Draws the vectors of a {@link Shape}. */
final class ShapeGenerator {
  /** So many reflections in random planes turn the axes. */
  private static final int REFLECTIONS = 6;

  private record Drawn(int cluster, int place) {}

  private final Shape shape;
  private final Random random;
  private final float[][] centres;
  private final double[] widths;
  private final float[][] mirrors;
  private final float[] offset;

  ShapeGenerator(Shape shape) {
    this.shape = shape;
    this.random = new Random(shape.seed());
    this.centres = new float[shape.clusters()][];
    this.widths = new double[centres.length];
    for (int i = 0; i < centres.length; i++) {
      centres[i] = centres.length == 1 ? new float[shape.dims()] : normal();
      double width = centres.length == 1 ? 1 : shape.width();
      widths[i] = width * (shape.uneven() ? Math.pow(10, random.nextDouble(-0.7, 0.3)) : 1);
    }
    this.mirrors = new float[shape.turned() ? REFLECTIONS : 0][];
    Arrays.setAll(mirrors, _ -> OrderedSums.normalize(normal()));
    this.offset = normal();
  }

  Corpus corpus(int queryCount) {
    float[][] vectors = documents();
    float[] anchor = vectors[random.nextInt(vectors.length)];
    IntPredicate accepted = part(shape.filter(), vectors, anchor);
    IntPredicate live = part(shape.deletes(), vectors, anchor);
    boolean elsewhere =
        shape.filter() == Shape.Part.ELSEWHERE || shape.deletes() == Shape.Part.ELSEWHERE;
    int[] around =
        IntStream.range(0, vectors.length)
            .filter(part(Shape.Part.ELSEWHERE, vectors, anchor).negate())
            .toArray();
    float[][] queries = new float[queryCount][];
    for (int i = 0; i < queryCount; i++) {
      queries[i] =
          elsewhere && i % 2 == 0 && around.length > 0
              ? vectors[around[random.nextInt(around.length)]]
              : query(vectors);
    }
    return new Corpus(
        "shape " + shape.seed(),
        shape.similarity(),
        vectors,
        shape.segments(),
        live,
        accepted,
        queries);
  }

  private float[][] documents() {
    List<Drawn> order = new ArrayList<>();
    float[][] drawn = new float[shape.size()][];
    for (int i = 0; i < drawn.length; i++) {
      if (i > 0 && random.nextDouble() < shape.copies()) {
        // The first few are copied far more often than the rest.
        int original = (int) Math.pow(i, random.nextDouble()) - 1;
        drawn[i] = drawn[original];
        order.add(new Drawn(order.get(original).cluster, i));
      } else {
        order.add(new Drawn(cluster(), i));
        drawn[i] = vector(order.getLast().cluster);
      }
    }
    Collections.shuffle(order, random);
    if (shape.drift()) {
      order.sort(Comparator.comparingInt(Drawn::cluster));
    }
    return order.stream().map(one -> drawn[one.place]).toArray(float[][]::new);
  }

  private int cluster() {
    return shape.uneven()
        ? (int) Math.pow(centres.length + 1, random.nextDouble()) - 1
        : random.nextInt(centres.length);
  }

  private float[] vector(int cluster) {
    float[] centre = random.nextDouble() < shape.loners() ? normal() : centres[cluster];
    double length = Math.pow(10, shape.decades() * (random.nextDouble() - 0.5));
    float[] vector = new float[shape.dims()];
    for (int dim = 0; dim < vector.length; dim++) {
      double value = centre[dim] + widths[cluster] * noise();
      vector[dim] = (float) (length * value * Math.pow(dim + 1, -shape.decay()));
    }
    vector[0] += (float) (shape.longAxis() * random.nextDouble());
    for (float[] mirror : mirrors) {
      add(vector, mirror, -2 * OrderedSums.dot(vector, mirror));
    }
    if (shape.density() < 1) {
      keepLargest(vector);
    }
    add(vector, offset, shape.offset());
    return allowed(vector);
  }

  /** Normal, or with heavy tails Student's t with three degrees of freedom. */
  private double noise() {
    double noise = random.nextGaussian();
    if (!shape.heavyTails()) {
      return noise;
    }
    double squares = 0;
    for (int i = 0; i < 3; i++) {
      squares += Math.pow(random.nextGaussian(), 2);
    }
    return noise / Math.sqrt(squares / 3);
  }

  /** Leaves the magnitudes of the largest components, as weights of terms are. */
  private void keepLargest(float[] vector) {
    float[] sorted = new float[vector.length];
    for (int dim = 0; dim < vector.length; dim++) {
      vector[dim] = Math.abs(vector[dim]);
      sorted[dim] = vector[dim];
    }
    Arrays.sort(sorted);
    float least = sorted[vector.length - Math.max(2, (int) (shape.density() * vector.length))];
    for (int dim = 0; dim < vector.length; dim++) {
      vector[dim] = vector[dim] < least ? 0 : vector[dim];
    }
  }

  private float[] query(float[][] vectors) {
    float[] query = vector(cluster()).clone();
    switch (shape.queries()) {
      case ALIKE -> {}
      case BLENDS -> {
        int count = random.nextInt(2, 5);
        for (int others = 1; others < count; others++) {
          add(query, query, -1.0 / (others + 1));
          add(query, vectors[random.nextInt(vectors.length)], 1.0 / (others + 1));
        }
      }
      case NOISY -> {
        double spread = OrderedSums.squaredDistance(query, vectors[random.nextInt(vectors.length)]);
        add(query, OrderedSums.normalize(normal()), random.nextDouble() * Math.sqrt(spread / 2));
      }
    }
    return allowed(query);
  }

  private IntPredicate part(Shape.Part part, float[][] vectors, float[] anchor) {
    float[] direction = normal();
    double[] keys = new double[vectors.length];
    for (int id = 0; id < keys.length; id++) {
      keys[id] =
          switch (part) {
            case ALL, RANDOM_MOST, RANDOM_TENTH -> random.nextDouble();
            case ELSEWHERE -> -Floats.score(shape.similarity(), anchor, vectors[id]);
            case ONE_SIDE -> OrderedSums.dot(direction, vectors[id]);
          };
    }
    double dropped =
        switch (part) {
          case ALL -> 0;
          case ELSEWHERE -> 0.1;
          case RANDOM_MOST -> 0.3;
          case ONE_SIDE -> 0.5;
          case RANDOM_TENTH -> 0.9;
        };
    double[] sorted = keys.clone();
    Arrays.sort(sorted);
    double least = sorted[(int) (dropped * sorted.length)];
    return id -> keys[id] >= least;
  }

  /** At unit length where the similarity demands it. */
  private float[] allowed(float[] vector) {
    return shape.similarity() == VectorSimilarityFunction.DOT_PRODUCT
        ? OrderedSums.normalize(vector)
        : vector;
  }

  private float[] normal() {
    float[] vector = new float[shape.dims()];
    for (int dim = 0; dim < vector.length; dim++) {
      vector[dim] = (float) random.nextGaussian();
    }
    return vector;
  }

  private static void add(float[] sum, float[] vector, double factor) {
    for (int dim = 0; dim < sum.length; dim++) {
      sum[dim] += (float) (factor * vector[dim]);
    }
  }
}
