package org.freshet.stage.lists;

import org.freshet.stage.Demand;
import org.freshet.stage.Goal;
import org.freshet.stage.Lateness;

/** When a {@link Sweep} may end. It goes by {@link Lateness}, so no stage needs a recall curve. */
sealed interface StopRule {

  /**
   * How far a sweep has got.
   *
   * @param lists how many there are in all
   * @param codes how many have been scanned
   * @param watched how many of those are watched
   * @param results how many of those seem to be results
   * @param scanned the share of all codes that has been
   * @param contrast the distance of the last result over that of a typical list
   */
  record State(int lists, int codes, int watched, int results, double scanned, double contrast) {}

  /** The rule for a search of the nearest. */
  static StopRule of(Demand demand) {
    return switch (demand.spec().goal()) {
      case Goal.Recall(float recall) -> new Misses(1 - recall);
      case Goal.Width(int candidates) ->
          new Budget(
              (double) candidates / demand.spec().k() - 1,
              demand.spec().k() / demand.selectivity());
    };
  }

  /** About the share of its results that the search will miss. */
  double misses();

  /** The share of the watched codes that may have come late. */
  double lateShare(State state);

  /** The distance beyond which a centre has no results in its list, given that of a near one. */
  default float reach(float nearCentre) {
    return Float.POSITIVE_INFINITY;
  }

  /** How many standard deviations a code may be off. The codes then cause a tenth of the misses. */
  default float z(int dims) {
    // In few dimensions an error has few terms, and is not normal.
    return (float) Math.clamp(1.8 + 0.3 * Math.log(0.05 / misses()), 1.5, 3.5) + 4f / dims;
  }

  /** Reaches a recall, however long that takes. */
  record Misses(double misses) implements StopRule {
    @Override
    public double lateShare(State state) {
      return Lateness.allowed(
          misses, state.watched(), state.results(), state.scanned(), state.contrast());
    }
  }

  /**
   * Finds the vectors of one stage within a radius.
   *
   * @param radius as a squared distance; infinite under inner products
   */
  record Within(float radius, int dims) implements StopRule {
    /** A little better than the 99% that a range promises. */
    static final Misses AIM = new Misses(0.007);

    @Override
    public double misses() {
      return AIM.misses();
    }

    @Override
    public double lateShare(State state) {
      return AIM.lateShare(state);
    }

    /**
     * A vector is in the list of its nearest centre, so that centre is at most twice the radius
     * farther from the query than any other. In many dimensions it is far less, since centres
     * seldom lie apart in the very direction in which the vector lies from the query.
     */
    @Override
    public float reach(float nearCentre) {
      double cosine = Math.clamp(3 / Math.sqrt(dims), 0.3, 1);
      double reach =
          Math.sqrt(Math.max(nearCentre, 0)) + 2 * cosine * Math.sqrt(Math.max(radius, 0));
      return (float) (reach * reach);
    }
  }

  /**
   * Finds the most for the work of some candidates. It is the more lenient the longer it has
   * scanned, so a hard query gets more work than an easy one, but not all that it would need. At
   * equal mean recall that saves a quarter of the codes.
   *
   * <p>Fitted on ten segments of WordNet and Fashion-MNIST, so that half as many candidates again
   * as k find no less than {@code int8_hnsw} does with them.
   *
   * @param extra the candidates beyond k, as a multiple of k
   * @param rank that of the last result among all vectors, accepted or not
   */
  record Budget(double extra, double rank) implements StopRule {
    @Override
    public double misses() {
      return 0.07 / (1 + 6 * extra + 2 * extra * extra);
    }

    @Override
    public double lateShare(State state) {
      double usual = Math.max(2000, 1.5 * state.lists() * Math.sqrt(Math.max(rank, 10)));
      return 3.7
          * misses()
          * Math.pow(state.codes() / usual, 0.7)
          * Lateness.leniency(state.contrast());
    }
  }
}
