package org.freshet.codec;

import java.util.Objects;

/**
 * PQ codes in the order of their ordinals, and posting lists around centres that are PQ codes too:
 * the "Reconfigurable Inverted Index".
 *
 * @param pq how the vectors are compressed
 * @param lists how many lists a segment has, up to 65,536; 0 takes the square root of its size
 */
public record PqInvertedOptions(PqOptions pq, int lists) implements StageOptions {
  /** The options that apply where none are given. */
  public static final PqInvertedOptions DEFAULT = new PqInvertedOptions(PqOptions.DEFAULT, 0);

  /** The most lists that can be asked for. */
  public static final int MAX_LISTS = 1 << 16;

  /** Throws {@link IllegalArgumentException} for a value that is not allowed. */
  public PqInvertedOptions {
    Objects.requireNonNull(pq, "pq");
    OptionChecks.between("lists", lists, 0, MAX_LISTS);
  }
}
