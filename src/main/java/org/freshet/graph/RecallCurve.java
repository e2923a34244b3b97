package org.freshet.graph;

import java.util.Arrays;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import org.freshet.Internal;

/**
 * What an index measured of itself when it was written: the recall of ever wider searches for its
 * own vectors, and how many vectors they examine, at a few ranks. Ranks in between are
 * interpolated. The planner reads from it whether the index can reach a recall at all, and at what
 * cost. The stop rule reads what is still missed after some work.
 */
@Internal
public final class RecallCurve {
  /** The values of k that are measured. Part of the file format. */
  static final int[] RANKS = {1, 3, 10, 30, 100};

  /** The number of slacks that are measured. Part of the file format, as is {@link #slack}. */
  static final int LEVELS = 32;

  /** The length of {@link #values}. */
  public static final int VALUES = 2 * RANKS.length * LEVELS;

  /**
   * Past the last rank, visits grow about as this power of it. Fitted on WordNet and Fashion-MNIST.
   */
  public static final double VISIT_GROWTH = 0.75;

  private static final int RECENT_SETTINGS = 16;

  private static final double[] PLACES =
      IntStream.rangeClosed(0, RANKS[RANKS.length - 1])
          .mapToDouble(RecallCurve::workOutPlace)
          .toArray();

  /** By rank, then level. Recalls are lower confidence bounds. */
  private final float[][] recalls;

  private final float[][] visits;

  /** The settings that were last made, newest first. Threads that race only make one twice. */
  private volatile Setting[] recent = {};

  RecallCurve(float[][] recalls, float[][] visits) {
    this.recalls = recalls;
    this.visits = visits;
  }

  /** How far beyond its last result a graph is searched at a level, as a share of that distance. */
  static float slack(int level) {
    return level * (level + 2) / 1024f;
  }

  /** The curve whose {@link #values} these are. */
  public static RecallCurve of(float[] values) {
    float[][] recalls = new float[RANKS.length][];
    float[][] visits = new float[RANKS.length][];
    for (int rank = 0, at = 0; rank < RANKS.length; rank++, at += 2 * LEVELS) {
      recalls[rank] = Arrays.copyOfRange(values, at, at + LEVELS);
      visits[rank] = Arrays.copyOfRange(values, at + LEVELS, at + 2 * LEVELS);
    }
    return new RecallCurve(recalls, visits);
  }

  /** Each rank's recalls, then its visits. */
  public float[] values() {
    float[] values = new float[VALUES];
    for (int rank = 0, at = 0; rank < RANKS.length; rank++, at += 2 * LEVELS) {
      System.arraycopy(recalls[rank], 0, values, at, LEVELS);
      System.arraycopy(visits[rank], 0, values, at + LEVELS, LEVELS);
    }
    return values;
  }

  /** This curve with no recall above the share of some nodes that were found within its visits. */
  RecallCurve cappedBy(int[] visitsToFind) {
    float[][] capped = new float[RANKS.length][LEVELS];
    for (int rank = 0; rank < RANKS.length; rank++) {
      for (int level = 0; level < LEVELS; level++) {
        float most = visits[rank][level];
        long missed = Arrays.stream(visitsToFind).filter(needed -> needed > most).count();
        float found = 1 - (float) missed / Math.max(visitsToFind.length, 1);
        capped[rank][level] = Math.min(recalls[rank][level], found);
      }
    }
    return new RecallCurve(capped, visits);
  }

  /** The recall of the searches that took so many visits, and whose last result has this rank. */
  public double recallAfter(int visited, double rank) {
    double scaled = visited / beyondLastRank(rank);
    return between(
        measured -> {
          double level = levelFor(visits[measured], scaled);
          return between(i -> recalls[measured][i], Double.isNaN(level) ? LEVELS - 1 : level);
        },
        place(rank));
  }

  /** How many times the visits of the last measured rank this one takes. */
  private static double beyondLastRank(double rank) {
    double times = rank / RANKS[RANKS.length - 1];
    return times > 1 ? Math.pow(times, VISIT_GROWTH) : 1;
  }

  /** What it takes to reach a recall. */
  public Setting settingFor(float recall) {
    Setting[] known = recent;
    for (Setting setting : known) {
      if (setting.recall == recall) {
        return setting;
      }
    }
    Setting[] next = new Setting[Math.min(known.length + 1, RECENT_SETTINGS)];
    System.arraycopy(known, 0, next, 1, next.length - 1);
    next[0] = new Setting(recall);
    recent = next;
    return next[0];
  }

  /** The visits that one recall takes, at any rank. */
  public final class Setting {
    private final float recall;

    /** For each measured rank, a level with a fraction; NaN where the recall is out of reach. */
    private final double[] levels = new double[RANKS.length];

    private final double[] logVisits = new double[RANKS.length];

    private Setting(float recall) {
      this.recall = recall;
      for (int rank = RANKS.length - 1; rank >= 0; rank--) {
        levels[rank] = levelFor(recalls[rank], recall);
        double level = Double.isNaN(levels[rank]) ? LEVELS - 1 : levels[rank];
        float[] row = visits[rank];
        logVisits[rank] = Math.log(between(i -> row[i], level));
      }
    }

    /** Whether the graph was seen to reach the recall at this rank. */
    public boolean suffices(double rank) {
      return !Double.isNaN(between(i -> levels[i], place(rank)));
    }

    /** The expected number of visits of a search whose last result has this rank. */
    public double visits(double rank) {
      return Math.exp(between(i -> logVisits[i], place(rank))) * beyondLastRank(rank);
    }
  }

  /** The level, with a fraction, at which a row reaches a value; NaN if it never does. */
  private static double levelFor(float[] row, double value) {
    for (int level = 0; level < LEVELS; level++) {
      if (row[level] >= value) {
        return level == 0 ? 0 : level - (row[level] - value) / (row[level] - row[level - 1]);
      }
    }
    return Double.NaN;
  }

  /** Where a rank lies among those measured, on a logarithmic scale. */
  private static double place(double rank) {
    return PLACES[(int) Math.min(rank + 0.5, PLACES.length - 1)];
  }

  private static double workOutPlace(int rank) {
    for (int i = 1; i < RANKS.length; i++) {
      if (rank < RANKS[i]) {
        double ratio = Math.max(1, (double) rank / RANKS[i - 1]);
        return i - 1 + Math.log(ratio) / Math.log((double) RANKS[i] / RANKS[i - 1]);
      }
    }
    return RANKS.length - 1;
  }

  private static double between(IntToDoubleFunction values, double place) {
    int below = (int) place;
    double low = values.applyAsDouble(below);
    return place == below ? low : low + (place - below) * (values.applyAsDouble(below + 1) - low);
  }
}
