package org.freshet.stage;

import org.freshet.Internal;

/**
 * Tells from a scan of lists how many results are still to come, whatever the query. It watches the
 * codes with the least estimates, several for each result, and goes by the share of them that
 * turned up in the later half of the scan.
 */
@Internal
public final class Lateness {
  /** The contrast to assume where it is not known: that of sentence embeddings among their like. */
  public static final double USUAL_CONTRAST = 0.55;

  /** Fewer make the share so noisy that equal recall costs a tenth more, on WordNet. */
  private static final int MIN_WATCHED = 96;

  private static final int MAX_WATCHED = 1 << 20;

  private Lateness() {}

  /** How many codes to watch, so as to miss only a share of so many results. */
  public static int watched(double results, double misses) {
    return (int)
        Math.min(Math.max(Math.max(MIN_WATCHED, 3 * results), 8 / Math.sqrt(misses)), MAX_WATCHED);
  }

  /**
   * The share of the watched codes that may have come late. Fitted on six families of queries on
   * WordNet, for k from 1 to 100, so that single words, which are the hardest, just meet a target.
   * Other queries, and all on Fashion-MNIST, get more than they ask for.
   *
   * @param results how many of the watched codes seem to be results
   * @param scanned the share of all codes that has been scanned
   * @param contrast the distance of the last result over that of a typical list
   */
  public static double allowed(
      double misses, int watched, int results, double scanned, double contrast) {
    // Results turn up earlier than the other watched codes, if there are others.
    double lead = Math.sqrt(Math.min(1, watched / (2.5 * (results + 1))));
    // Some results may lie in any list, and the more lists are left, the more of those are.
    double rest = Math.pow(Math.max(scanned, 0.01) / 0.05, 0.39);
    // That goes most for the first few, and for those that hardly stand out.
    double depth = Math.pow(Math.clamp(results, 10, 100) / 10.0, 0.15);
    double clarity = Math.exp(-1.7 * (Math.clamp(contrast, 0.4, 0.9) - USUAL_CONTRAST));
    return 0.71
        * Math.pow(misses, 0.6)
        * lead
        * Math.min(0.62 * rest * depth * clarity, 1)
        * leniency(contrast);
  }

  /**
   * Results that stand far out lie in the first lists, long before the other watched codes do. On
   * Fashion-MNIST a late share stands for a fifth of the misses that it does on WordNet.
   */
  public static double leniency(double contrast) {
    return Math.clamp(1 + 4 * (0.35 - contrast), 1, 1.7);
  }
}
