package org.freshet.graph;

import java.io.IOException;
import java.util.Arrays;
import org.freshet.Internal;
import org.freshet.quantize.Distances;

/**
 * How clearly the neighbours of a graph's own vectors stand out: the distance of a neighbour, over
 * that of a typical node. A query whose neighbours stand out less lies between the vectors or away
 * from them, where edges lead less surely to the nearest than the {@link RecallCurve} has measured.
 */
@Internal
public final class Contrast {
  /** The rank at which the ratios' spread is measured. That of the nearest alone is erratic. */
  public static final int STEADY_RANK = Walk.CALIBRATED_WIDTH;

  private static final int LAST_RANK = 36;

  /** Keeps a graph of copies from finding every other query infinitely strange. */
  private static final double LEAST_SPREAD = 0.01;

  /** The share of a normal distribution that lies below its mean plus one deviation. */
  private static final double ONE_DEVIATION = 0.84;

  /** Uses stored vectors as queries. */
  public interface Probe {
    /** The distances that a search for the vector at {@code ord} would go by. */
    Distances aimAt(int ord) throws IOException;
  }

  /** The distance of a perfect match: 0, or about the least that a negated product can be. */
  private final double origin;

  // The median ratios at the first, the steady and the last rank.
  private final double first;
  private final double steady;
  private final double last;
  private final double spread;

  /** Measures a graph, in some milliseconds. The result depends on nothing else. */
  public Contrast(Graph graph, Probe probe, boolean innerProduct) throws IOException {
    float[][] nearest = new float[Math.clamp(graph.size() / 128, 48, 256)][];
    float[] typical = new float[nearest.length];
    Distances[] aim = new Distances[1];
    Walk walk = new Walk(graph, (ords, count, out) -> aim[0].measure(ords, count, out));
    Walk.Observer observer = (_, _, _) -> Float.NEGATIVE_INFINITY;
    float least = 0;
    for (int i = 0; i < nearest.length; i++) {
      aim[0] = probe.aimAt((int) ((i + 0.5) / nearest.length * graph.size()));
      // The nearest is the vector itself.
      walk.start(LAST_RANK + 1, observer);
      while (walk.waiting() > 0 && walk.next() <= walk.edge()) {
        walk.expand(observer);
      }
      nearest[i] = new float[] {walk.nearest(2), walk.nearest(STEADY_RANK + 1), walk.edge()};
      typical[i] = walk.typical();
      least = Math.min(least, walk.best());
    }
    this.origin = innerProduct ? least : 0;
    double[][] ratios = new double[3][nearest.length];
    for (int rank = 0; rank < ratios.length; rank++) {
      for (int i = 0; i < nearest.length; i++) {
        ratios[rank][i] = ratio(nearest[i][rank], typical[i]);
      }
      Arrays.sort(ratios[rank]);
    }
    this.first = ratios[0][nearest.length / 2];
    this.steady = ratios[1][nearest.length / 2];
    this.last = ratios[2][nearest.length / 2];
    this.spread =
        Math.max(ratios[1][(int) (ONE_DEVIATION * nearest.length)] - steady, LEAST_SPREAD);
  }

  private double ratio(float distance, float typical) {
    double ratio = (distance - origin) / (typical - origin);
    return ratio < 1 ? Math.max(ratio, 0) : 1;
  }

  /**
   * By how many deviations a query's neighbour stands out less than those of the graph's own
   * vectors.
   *
   * @param nearer how many nodes are expected to be nearer; see {@link #nearerThan}
   * @param typical the query's distance from a typical node
   */
  public double strangeness(float distance, double nearer, float typical) {
    double place = Math.log(nearer / nearerThan(STEADY_RANK));
    double slope =
        place < 0
            ? (steady - first) / Math.log(nearerThan(STEADY_RANK) / nearerThan(1))
            : (last - steady) / Math.log(nearerThan(LAST_RANK) / nearerThan(STEADY_RANK));
    return (ratio(distance, typical) - Math.clamp(steady + place * slope, 0, 1)) / spread;
  }

  /** How many nodes lie, on average, within the median distance of the neighbour at a rank. */
  public static double nearerThan(double rank) {
    return rank - 1.0 / 3;
  }
}
