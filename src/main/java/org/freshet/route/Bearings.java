package org.freshet.route;

import java.util.Arrays;
import java.util.BitSet;
import java.util.Comparator;
import java.util.stream.IntStream;

/** Where one point lies among the leaves. */
final class Bearings {
  /** A leaf with less weight than e to the minus this has none. */
  private static final int FAINT = 30;

  private static final float FARTHEST = Float.MAX_VALUE / 16;

  private final Layout layout;
  private final float[] distances;
  private final int nearest;

  Bearings(Layout layout, float[] point) {
    this.layout = layout;
    this.distances = layout.leaves().distancesFrom(point);
    this.nearest = Leaves.nearest(distances);
  }

  double toCentre() {
    return Math.sqrt(distances[nearest]);
  }

  /** Whether the distances are so far from overflowing that those of the neighbours are too. */
  boolean areInRange() {
    return IntStream.range(0, distances.length).allMatch(leaf -> distances[leaf] < FARTHEST);
  }

  int nearestPart() {
    return layout.partOf(nearest, 0);
  }

  /**
   * Whether a leaf may have a point within {@code reach}. All its points lie beyond the plane
   * halfway between its centre and the nearest.
   */
  private boolean canReach(int leaf, double reach) {
    double excess = excess(leaf);
    // Two centres are no farther apart than by way of the point, which settles most leaves.
    return excess <= 2 * reach * (Math.sqrt(distances[leaf]) + toCentre())
        && excess <= 2 * reach * layout.leaves().apart(leaf, nearest);
  }

  private double excess(int leaf) {
    // Far from all centres, the rounding of the sums decides which seems nearest.
    double error = 2.0 * (layout.leaves().dims() + 2) * Math.ulp(distances[leaf]);
    return Math.max(0, (double) distances[leaf] - distances[nearest] - error);
  }

  BitSet allParts() {
    BitSet parts = new BitSet();
    parts.set(0, layout.parts());
    return parts;
  }

  /** Those of some parts that may have a point within {@code reach}. */
  BitSet reachable(BitSet among, double reach) {
    BitSet parts = new BitSet();
    for (int leaf = 0; leaf < distances.length; leaf++) {
      for (int part : layout.partsOfLeaf()[leaf]) {
        if (among.get(part) && !parts.get(part) && canReach(leaf, reach)) {
          parts.set(part);
        }
      }
    }
    return parts;
  }

  /**
   * The fewest parts, the nearest among them, that leave out no more than a share of the weight.
   */
  BitSet heaviest(double width, double misses) {
    double[] weights =
        layout.byPart(
            leaf ->
                excess(leaf) == 0
                    ? 1
                    : excess(leaf) > FAINT * width ? 0 : Math.exp(-excess(leaf) / width));
    double spare = misses * Arrays.stream(weights).sum();
    BitSet parts = new BitSet();
    for (int part :
        IntStream.range(0, weights.length)
            .boxed()
            .sorted(Comparator.comparingDouble(i -> weights[i]))
            .toList()) {
      spare -= part == nearestPart() ? 0 : weights[part];
      parts.set(part, spare < 0 || part == nearestPart());
    }
    return parts;
  }
}
