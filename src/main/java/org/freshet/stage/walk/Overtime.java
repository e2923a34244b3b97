package org.freshet.stage.walk;

import java.io.IOException;
import java.util.Arrays;
import java.util.function.BooleanSupplier;
import org.apache.lucene.util.IOFunction;
import org.apache.lucene.util.IOSupplier;
import org.freshet.graph.Contrast;
import org.freshet.graph.Walk;
import org.freshet.stage.Nominees;

/**
 * Keeps a walk going after its slack is used up, for as long as its own query calls for. The slack
 * was measured on the graph's own vectors, and a {@link Contrast#strangeness strange} query misses
 * more with it. So the walk ends only when it has gone on for some times as long as its last result
 * took to arrive: the stranger the query, the more times.
 */
final class Overtime {
  /**
   * How a goal answers to strangeness. Fitted on WordNet and Fashion-MNIST, so that the means of
   * four documents, which are the hardest queries found there, just meet a target.
   *
   * @param from the strangeness at which more patience starts
   * @param growth the logarithm of the factor that each deviation adds to it
   * @param most the greatest patience
   * @param rareShare the share of the nodes, rarest first, that the strangest queries measure as
   *     well
   */
  record Policy(double from, double growth, double most, double rareShare) {
    /** A width is a budget, which is only shifted towards the queries that need it. */
    static final Policy FOR_WIDTH = new Policy(0, 0.5, 2.5, 0);

    /** A smaller clump has edges to spare for its surroundings, which lead back to it. */
    private static final int CLUMP = 64;

    /**
     * A low target can afford to do worse on strange queries. The rare nodes are enough to hit a
     * clump, except with the chance of a miss.
     */
    static Policy forMisses(double misses) {
      double from = 0.3 + 6 * Math.max(misses - 0.1, 0);
      return new Policy(from, 1.4, 8, Math.min(-Math.log(misses) / CLUMP, Survey.RARE_SHARE));
    }
  }

  /** The parts of a survey, as one thread gets at them. */
  record Lookups(IOSupplier<Contrast> contrast, IOFunction<BooleanSupplier, int[]> rare) {}

  /**
   * Hardly any query like the graph's vectors is stranger. Beyond it, edges may not lead at all.
   */
  static final double FAR = 3;

  private static final double LEAST_PATIENCE = 1.25;
  private static final int BATCH = 64;

  private final Walk walk;
  private final int size;
  private final Policy policy;
  private final Lookups survey;

  // In visits, rare nodes aside: what such a walk usually takes, and when the last result arrived.
  private double usual;
  private int lastArrival;

  /** The visits that the query calls for, beside so many rare nodes. */
  private double visits;

  private int rare;
  private int rareMet;
  private boolean started;

  Overtime(Walk walk, int size, Policy policy, Lookups survey) {
    this.walk = walk;
    this.size = size;
    this.policy = policy;
    this.survey = survey;
  }

  /** Whether it has begun, so that the walk may expand any node. */
  boolean hasStarted() {
    return started;
  }

  /** Takes note of the nodes just measured. Those nearer than {@code bar} count as results. */
  void measured(float[] distances, int count, float bar) {
    for (int i = 0; i < count; i++) {
      lastArrival = distances[i] < bar ? walk.visits() - rareMet : lastArrival;
    }
  }

  /** How strange the query is, if so many of the graph's nodes are expected within a distance. */
  double strangeness(float distance, double nearer) throws IOException {
    return survey.contrast.get().strangeness(distance, nearer, walk.typical());
  }

  /**
   * Works out how much more a query calls for.
   *
   * @param expected the visits that the curve predicts
   * @return the cost of that in visits, which is 0 if the walk may end
   */
  double plan(double strangeness, double expected) {
    usual = usual == 0 ? Math.min(walk.visits(), 2 * expected) : usual;
    double patience =
        Math.clamp(
            Math.exp(policy.growth * (strangeness - policy.from)), LEAST_PATIENCE, policy.most);
    visits = Math.min(patience * Math.max(lastArrival, usual / 2), 2 * policy.most * usual);
    rare = (int) (size * policy.rareShare * Math.clamp((strangeness - FAR) / 2, 0, 1));
    double steps = visits - (walk.visits() - rareMet);
    if (!started && (steps > 0 || rare > 0)) {
      started = true;
      walk.uncover(Float.MAX_VALUE);
    }
    // The reads of a batch of rare nodes overlap, which about halves their cost.
    return (walk.waiting() == 0 ? 0 : Math.max(steps, 0)) + Math.max(rare - rareMet, 0) / 2.0;
  }

  /** Does a step of what was planned, and says whether there was one. */
  boolean step(Walk.Observer observer, Nominees nominees) throws IOException {
    if (rareMet < rare) {
      int[] rarest = survey.rare.apply(nominees::isStopped);
      if (rarest == null) {
        return false;
      }
      int[] batch = Arrays.copyOfRange(rarest, rareMet, Math.min(rareMet + BATCH, rare));
      rareMet += batch.length;
      walk.meet(batch, batch.length, observer);
      return true;
    } else if (walk.visits() - rareMet < visits && walk.waiting() > 0) {
      walk.expand(observer);
      return true;
    }
    return false;
  }
}
