package org.freshet.codec;

import java.util.Objects;

/**
 * LVQ codes that every search scans.
 *
 * @param lvq how the vectors are compressed
 */
public record LvqFlatOptions(LvqOptions lvq) implements StageOptions {
  /** The options that apply where none are given. */
  public static final LvqFlatOptions DEFAULT = new LvqFlatOptions(LvqOptions.DEFAULT);

  /** Refuses null. */
  public LvqFlatOptions {
    Objects.requireNonNull(lvq, "lvq");
  }

  @Override
  public boolean rawVectors() {
    return lvq.rawVectors();
  }
}
