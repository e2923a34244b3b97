package org.freshet.codec;

import java.util.List;
import java.util.Objects;
import org.freshet.graph.GraphBuilder;
import org.freshet.graph.Neighborhood;

/**
 * A graph over LVQ codes.
 *
 * @param lvq how the vectors are compressed
 * @param maxDegree the most neighbours that a vector links to, 4 to 256
 * @param buildWindow how many candidates a vector's neighbours are chosen from, 8 to 2,048
 * @param alpha how far pruning is relaxed, 1 to 2; more keeps more links. Only for Vamana
 * @param neighborhood how a vector's neighbours are chosen
 */
public record LvqGraphOptions(
    LvqOptions lvq, int maxDegree, int buildWindow, float alpha, Neighborhood neighborhood)
    implements StageOptions {
  /** The options that apply where none are given. */
  public static final LvqGraphOptions DEFAULT =
      new LvqGraphOptions(LvqOptions.DEFAULT, 32, 64, 1.2f);

  /** A Vamana graph. */
  public LvqGraphOptions(LvqOptions lvq, int maxDegree, int buildWindow, float alpha) {
    this(lvq, maxDegree, buildWindow, alpha, Neighborhood.VAMANA);
  }

  /** Throws {@link IllegalArgumentException} for a value that is not allowed. */
  public LvqGraphOptions {
    Objects.requireNonNull(lvq, "lvq");
    Objects.requireNonNull(neighborhood, "neighborhood");
    OptionChecks.between("max_degree", maxDegree, 4, 256);
    OptionChecks.between("build_window", buildWindow, 8, 2048);
    OptionChecks.between("alpha", alpha, 1f, 2f);
  }

  @Override
  public boolean rawVectors() {
    return lvq.rawVectors();
  }

  GraphBuilder builder() {
    return new GraphBuilder(maxDegree, buildWindow, alpha, neighborhood);
  }

  static LvqGraphOptions parse(OptionSource source) {
    LvqOptions lvq = LvqOptions.parse(source);
    Neighborhood neighborhood = source.oneOf("neighborhood", List.of(Neighborhood.values()));
    // A logarithm of links, and as many back, outgrow the default degree.
    boolean logarithmic = neighborhood == Neighborhood.LOG || neighborhood == Neighborhood.LOG_SAT;
    return new LvqGraphOptions(
        lvq,
        source.integer("max_degree", (logarithmic ? 2 : 1) * DEFAULT.maxDegree),
        source.integer("build_window", DEFAULT.buildWindow),
        source.number("alpha", DEFAULT.alpha),
        neighborhood);
  }
}
