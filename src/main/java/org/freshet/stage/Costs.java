package org.freshet.stage;

import org.freshet.Internal;

/**
 * The prices by which plans are compared, in about nanoseconds. They were timed on subsets of
 * WordNet and Fashion-MNIST. Only their ratios matter, and they change the time of a search but not
 * its recall.
 */
@Internal
public final class Costs {
  /** Going through one byte of codes or floats in order. */
  private static final double BYTE = 0.08;

  /** Waiting for memory at a new place. */
  public static final double READ = 50;

  /** The same for one of many rows whose waits overlap. */
  private static final double GATHER = 20;

  /** One look-up in a table or a set of bits, or one match of a filter that runs in full. */
  public static final double LOOKUP = 0.8;

  /** Turning a sum over a raw vector into its score, and that into a distance. */
  static final double SCORE = 15;

  /** Setting a filter up to check a few documents. */
  public static final double FILTER_SETUP = 3000;

  private Costs() {}

  /** What a row costs more for lying apart from the others, if they are this share of a stretch. */
  public static double ofGathering(double density) {
    // A row with a neighbour on either side shares its wait.
    return GATHER * (1 - density) * (1 - density);
  }

  /** Going through so many bytes in order. */
  public static double ofBytes(int bytes) {
    return BYTE * bytes;
  }
}
