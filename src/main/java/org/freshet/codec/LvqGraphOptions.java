package org.freshet.codec;

import java.util.Objects;

/**
 * A Vamana graph over LVQ codes.
 *
 * @param lvq how the vectors are compressed
 * @param maxDegree the most neighbours that a vector links to, 4 to 256
 * @param buildWindow how many candidates a vector's neighbours are chosen from, 8 to 2,048
 * @param alpha how far pruning is relaxed, 1 to 2; more keeps more links
 */
public record LvqGraphOptions(LvqOptions lvq, int maxDegree, int buildWindow, float alpha)
    implements StageOptions {
  /** The options that apply where none are given. */
  public static final LvqGraphOptions DEFAULT =
      new LvqGraphOptions(LvqOptions.DEFAULT, 32, 64, 1.2f);

  /** Throws {@link IllegalArgumentException} for a value that is not allowed. */
  public LvqGraphOptions {
    Objects.requireNonNull(lvq, "lvq");
    OptionChecks.between("max_degree", maxDegree, 4, 256);
    OptionChecks.between("build_window", buildWindow, 8, 2048);
    OptionChecks.between("alpha", alpha, 1f, 2f);
  }

  @Override
  public boolean rawVectors() {
    return lvq.rawVectors();
  }
}
