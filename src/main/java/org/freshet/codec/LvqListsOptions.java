package org.freshet.codec;

import java.util.Objects;

/**
 * Lists of sign codes, whose candidates LVQ codes refine.
 *
 * @param lvq how the vectors are compressed
 * @param lists how many lists a segment has, up to 65,536; 0 leaves that to each segment
 */
public record LvqListsOptions(LvqOptions lvq, int lists) implements StageOptions {
  /** The options that apply where none are given. */
  public static final LvqListsOptions DEFAULT = new LvqListsOptions(LvqOptions.DEFAULT, 0);

  /** Throws {@link IllegalArgumentException} for a value that is not allowed. */
  public LvqListsOptions {
    Objects.requireNonNull(lvq, "lvq");
    OptionChecks.between("lists", lists, 0, PqInvertedOptions.MAX_LISTS);
  }

  @Override
  public boolean rawVectors() {
    return lvq.rawVectors();
  }
}
