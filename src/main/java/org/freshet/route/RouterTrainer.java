package org.freshet.route;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.freshet.Internal;
import org.freshet.quantize.ClusterTrainer;

/**
 * Makes a {@link Router} from a sample. One half of it places the centres. The other weighs them,
 * since a centre draws the vectors that made it more than it will draw others.
 */
@Internal
public final class RouterTrainer {
  /** With fewer vectors than this for each part, a part may well get 1.3 times its share. */
  public static final int FEW_FOR_A_PART = 250;

  /** More leaves follow the data more closely, and cost each write and search more time. */
  private static final int LEAVES_FOR_A_PART = 32;

  private static final int FEWEST_LEAVES_FOR_A_PART = 4;
  private static final int VECTORS_FOR_A_LEAF = 16;

  /** The most numbers in all centres, which take a byte each on every node, and five in use. */
  private static final int MAX_NUMBERS = 1 << 20;

  private static final int ROUNDS = 3;

  /** A vector ties its leaf to so many of the next nearest. */
  private static final int BORDERS = 3;

  private final Space space;
  private final int parts;
  private final Runnable checkCancelled;
  private final SplittableRandom random = new SplittableRandom(0);

  /** {@code checkCancelled} is called now and then, and throws to end the training. */
  public RouterTrainer(Space space, int parts, Runnable checkCancelled) {
    this.space = space;
    this.parts = parts;
    this.checkCancelled = checkCancelled;
  }

  /**
   * Trains on vectors of one length. The same sample gives the same router. To save memory, the
   * list is reordered and its vectors are replaced.
   */
  public Router train(List<float[]> sample) {
    for (int i = 0; i < sample.size(); i++) {
      if (space != Space.INNER_PRODUCT && space.pointOf(sample.get(i)) == null) {
        throw new IllegalArgumentException(
            "vector [%s] of the [sample] has a length that its similarity does not allow: [%s]"
                .formatted(i, Space.length(sample.get(i))));
      }
    }
    sample.removeIf(vector -> space.pointOf(vector) == null);
    if (sample.isEmpty()) {
      throw new IllegalArgumentException("the [sample] has no vector with a direction");
    }
    Collections.shuffle(sample, random);
    sample.replaceAll(space::pointOf);
    boolean halves = sample.size() >= 2L * FEWEST_LEAVES_FOR_A_PART * VECTORS_FOR_A_LEAF * parts;
    int heldOut = halves ? sample.size() / 2 : sample.size();
    Leaves leaves = leavesOf(sample.subList(0, heldOut));

    List<Map<Integer, Double>> borders =
        Stream.<Map<Integer, Double>>generate(HashMap::new).limit(leaves.count()).toList();
    int[] leafOf = sample.stream().mapToInt(point -> survey(leaves, point, borders)).toArray();
    double[] weights = new double[leaves.count()];
    int weighed = halves ? heldOut : 0;
    for (int i = weighed; i < leafOf.length; i++) {
      weights[leafOf[i]] += (double) leafOf.length / (leafOf.length - weighed);
    }
    Layout layout =
        new Layout(
            leaves, new Placement(weights, borders, parts).anneal(random, checkCancelled), parts);

    int[] partOf =
        IntStream.range(0, leafOf.length).map(i -> layout.partOf(leafOf[i], i)).toArray();
    Spread spread =
        space == Space.INNER_PRODUCT
            ? Spread.unbounded()
            : new SpreadFit(space, layout, sample, partOf).fit(heldOut, random, checkCancelled);
    List<Float> shares =
        Arrays.stream(layout.byPart(leaf -> weights[leaf] / leafOf.length))
            .mapToObj(share -> (float) share)
            .toList();
    return new Router(space, layout, spread, new Router.Census(sample.size(), shares));
  }

  /** Starts from the leaves of a tree, which is quick to build, and lets them move across it. */
  private Leaves leavesOf(List<float[]> points) {
    int dims = points.getFirst().length;
    int affordable = Math.min(points.size() / VECTORS_FOR_A_LEAF, MAX_NUMBERS / dims);
    int count =
        Math.min(
            points.size(),
            Math.clamp(affordable, FEWEST_LEAVES_FOR_A_PART * parts, LEAVES_FOR_A_PART * parts));
    List<float[]> centres;
    try {
      centres = new ClusterTrainer(points, count).train().leaves();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    for (int round = 0; round < ROUNDS; round++) {
      centres = means(leavesAt(centres), points);
    }
    return leavesAt(centres);
  }

  /** On a sphere, a short centre would draw points from all around. */
  private Leaves leavesAt(List<float[]> centres) {
    return Leaves.at(
        centres.stream()
            .map(centre -> Objects.requireNonNullElse(space.pointOf(centre), centre))
            .toList());
  }

  /** The mean of each leaf that has any of the points. */
  private List<float[]> means(Leaves leaves, List<float[]> points) {
    float[][] means = new float[leaves.count()][leaves.dims()];
    int[] counts = new int[means.length];
    for (float[] point : points) {
      checkCancelled.run();
      int leaf = Leaves.nearest(leaves.distancesFrom(point));
      float step = 1f / ++counts[leaf];
      for (int i = 0; i < point.length; i++) {
        means[leaf][i] += step * (point[i] - means[leaf][i]);
      }
    }
    return IntStream.range(0, means.length)
        .filter(leaf -> counts[leaf] > 0)
        .mapToObj(leaf -> means[leaf])
        .toList();
  }

  /** The leaf of a point. Adds to the borders between that and the next nearest, about 1 in all. */
  private int survey(Leaves leaves, float[] point, List<Map<Integer, Double>> borders) {
    checkCancelled.run();
    float[] distances = leaves.distancesFrom(point);
    int own = Leaves.nearest(distances);
    for (int rank = 1, last = own; rank <= Math.min(BORDERS, distances.length - 1); rank++) {
      distances[last] = Float.POSITIVE_INFINITY;
      last = Leaves.nearest(distances);
      borders.get(own).merge(last, 0.25 / rank, Double::sum);
      borders.get(last).merge(own, 0.25 / rank, Double::sum);
    }
    return own;
  }
}
