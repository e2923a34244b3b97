package org.freshet.codec;

import java.util.Objects;

/**
 * Inverted lists that hold PQ codes of each vector's difference from the centre of its list.
 *
 * @param pq how the vectors are compressed
 * @param lists about how many lists a segment has, up to 65,536; 0 takes the square root of its
 *     size
 */
public record IvfAdcOptions(PqOptions pq, int lists) implements StageOptions {
  /** The options that apply where none are given. */
  public static final IvfAdcOptions DEFAULT = new IvfAdcOptions(PqOptions.DEFAULT, 0);

  /** Throws {@link IllegalArgumentException} for a value that is not allowed. */
  public IvfAdcOptions {
    Objects.requireNonNull(pq, "pq");
    OptionChecks.between("lists", lists, 0, PqInvertedOptions.MAX_LISTS);
  }
}
