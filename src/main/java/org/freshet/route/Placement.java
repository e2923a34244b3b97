package org.freshet.route;

import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;

/**
 * Gives each leaf its parts, so that these weigh the same and few borders run between them. It
 * anneals: pieces move one at a time, at first almost at random and in the end only for the better.
 */
final class Placement {
  private static final int SWEEPS = 200;

  /** The temperature at the start and the end, in weights of an average piece. */
  private static final double HOT = 0.25;

  private static final double COLD = 0.002;

  /** What uneven parts cost against cut borders, at the start and the end. */
  private static final double LENIENT = 0.5;

  private static final double STRICT = 12;

  /** A leaf that would fill over half a part is cut into pieces, of which so many fill one. */
  private static final int PIECES_IN_A_PART = 16;

  private final int parts;
  private final double meanLoad;
  private final List<Map<Integer, Double>> borders;
  private final int[][] partsOfLeaf;
  private final double[] pieceWeights;
  private final double[] loads;

  /** For each leaf and part, the weight of the leaf's borders with that part. */
  private final double[][] ties;

  /**
   * {@code borders} has each leaf's weight of borders with others, in the units of {@code weights}.
   */
  Placement(double[] weights, List<Map<Integer, Double>> borders, int parts) {
    this.parts = parts;
    this.meanLoad = Arrays.stream(weights).sum() / parts;
    this.borders = borders;
    this.partsOfLeaf = new int[weights.length][];
    this.pieceWeights = new double[weights.length];
    this.loads = new double[parts];
    this.ties = new double[weights.length][parts];
    for (int leaf = 0; leaf < weights.length; leaf++) {
      double share = weights[leaf] / meanLoad;
      partsOfLeaf[leaf] = new int[share > 0.5 ? (int) Math.ceil(PIECES_IN_A_PART * share) : 1];
      pieceWeights[leaf] = weights[leaf] / partsOfLeaf[leaf].length;
    }
  }

  /** The parts of each leaf, as {@link Layout} has them. */
  int[][] anneal(SplittableRandom random, Runnable checkCancelled) {
    int pieces = 0;
    for (int leaf = 0; leaf < partsOfLeaf.length; leaf++) {
      for (int piece = 0; piece < partsOfLeaf[leaf].length; piece++, pieces++) {
        partsOfLeaf[leaf][piece] = random.nextInt(parts);
        put(leaf, partsOfLeaf[leaf][piece], 1);
      }
    }
    for (int sweep = 0; sweep < SWEEPS; sweep++) {
      checkCancelled.run();
      double progress = (double) sweep / (SWEEPS - 1);
      double temperature = meanLoad * parts / pieces * HOT * Math.pow(COLD / HOT, progress);
      double strictness = LENIENT * Math.pow(STRICT / LENIENT, progress);
      for (int leaf = 0; leaf < partsOfLeaf.length; leaf++) {
        for (int piece = 0; piece < partsOfLeaf[leaf].length; piece++) {
          put(leaf, partsOfLeaf[leaf][piece], -1);
          partsOfLeaf[leaf][piece] = choose(leaf, temperature, strictness, random);
          put(leaf, partsOfLeaf[leaf][piece], 1);
        }
      }
    }
    return partsOfLeaf;
  }

  /** Adds a piece of a leaf to a part, or with a sign of -1 takes it out. */
  private void put(int leaf, int part, int sign) {
    loads[part] += sign * pieceWeights[leaf];
    double share = (double) sign / partsOfLeaf[leaf].length;
    borders.get(leaf).forEach((other, weight) -> ties[other][part] += share * weight);
  }

  /** Draws a part with odds that grow with its gain, by adding Gumbel noise and taking the best. */
  private int choose(int leaf, double temperature, double strictness, SplittableRandom random) {
    int chosen = 0;
    double best = Double.NEGATIVE_INFINITY;
    for (int part = 0; part < parts; part++) {
      double gain =
          ties[leaf][part] / partsOfLeaf[leaf].length
              - 2 * strictness * pieceWeights[leaf] * loads[part] / meanLoad;
      double drawn = gain - temperature * Math.log(random.nextExponential());
      if (drawn > best) {
        best = drawn;
        chosen = part;
      }
    }
    return chosen;
  }
}
