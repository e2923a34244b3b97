package org.freshet.tools.data;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import me.tongfei.progressbar.ProgressBar;
import org.freshet.tools.io.Progress;
import org.freshet.tools.math.OrderedSums;

/**
 * Generates a large set of unit vectors from a smaller real one. Each is a random blend of a real
 * vector and two of its near neighbours, plus a little noise, so that the set fills in the real
 * distribution and does not clump around the originals. The vectors are drawn independently: any
 * prefix is a smaller set of the same kind.
 */
final class Blends {
  private static final int NEIGHBOURS = 20;
  private static final int BLENDED_NEIGHBOURS = 2;

  /** The length of the noise, against a blend of length 1. */
  private static final double NOISE = 0.15;

  private Blends() {}

  static Dataset generate(String name, Dataset real, int size) {
    return generate(name, real, size, real.dims());
  }

  /** In other dimensions the real vectors and queries are projected first, so noise fills all. */
  static Dataset generate(String name, Dataset real, int size, int dims) {
    UnaryOperator<float[][]> project =
        dims == real.dims() ? UnaryOperator.identity() : new Projection(real.dims(), dims)::apply;
    float[][] sources = project.apply(real.base());
    int[][] neighbours = neighbours(real.base(), real.similarity());
    Random random = new Random(1);
    float[][] blends = new float[size][];
    List<Label> labels = new ArrayList<>();
    try (ProgressBar bar = Progress.bar("Generating vectors", size)) {
      for (int id = 0; id < size; id++) {
        int anchor = random.nextInt(real.size());
        blends[id] = blend(sources, anchor, neighbours[anchor], random);
        if (!real.labels().isEmpty()) {
          labels.add(new Label(real.labels().get(anchor).category(), "", ""));
        }
        bar.step();
      }
    }
    return Dataset.of(name, real.similarity(), blends, labels, project.apply(real.queries()));
  }

  private static float[] blend(float[][] real, int anchor, int[] neighbours, Random random) {
    float[] blend = new float[real[anchor].length];
    for (int part = 0; part <= BLENDED_NEIGHBOURS; part++) {
      float[] source = real[part == 0 ? anchor : neighbours[random.nextInt(neighbours.length)]];
      // Exponential weights, once normalized, spread evenly over the triangle.
      float weight = (float) random.nextExponential();
      for (int dim = 0; dim < blend.length; dim++) {
        blend[dim] += weight * source[dim];
      }
    }
    OrderedSums.normalize(blend);
    // Uniform noise of this half-width has the wanted length.
    float halfWidth = (float) (NOISE * Math.sqrt(3.0 / blend.length));
    for (int dim = 0; dim < blend.length; dim++) {
      blend[dim] += random.nextFloat(-halfWidth, halfWidth);
    }
    return OrderedSums.normalize(blend);
  }

  /**
   * Near neighbours of every vector, sought only among those that share its nearest pivot. Exact
   * ones would take a hundred times as long and serve no better.
   */
  private static int[][] neighbours(float[][] vectors, Similarity similarity) {
    float[][] pivots = Arrays.copyOf(vectors, (int) Math.ceil(Math.sqrt(vectors.length) / 2));
    int[][] cellOf = new ExactSearch(pivots, similarity).nearest(vectors, 1, _ -> true, _ -> {});
    int[][] neighbours = new int[vectors.length][];
    for (int pivot = 0; pivot < pivots.length; pivot++) {
      int cell = pivot;
      int[] ids = IntStream.range(0, vectors.length).filter(id -> cellOf[id][0] == cell).toArray();
      float[][] members = Arrays.stream(ids).mapToObj(id -> vectors[id]).toArray(float[][]::new);
      int[][] nearest =
          new ExactSearch(members, similarity).nearest(members, NEIGHBOURS + 1, _ -> true, _ -> {});
      for (int member = 0; member < ids.length; member++) {
        // The nearest is the vector itself, which is kept only if it is alone.
        int skipped = Math.min(1, ids.length - 1);
        neighbours[ids[member]] =
            Arrays.stream(nearest[member]).skip(skipped).map(other -> ids[other]).toArray();
      }
    }
    return neighbours;
  }
}
