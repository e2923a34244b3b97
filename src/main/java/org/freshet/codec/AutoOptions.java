package org.freshet.codec;

import java.util.Objects;
import org.freshet.stage.lists.ListStages;

/**
 * Lists, or LVQ codes alone in a segment that is too small for them.
 *
 * @param lvq how the vectors are compressed
 */
public record AutoOptions(LvqOptions lvq) implements StageOptions {
  /** The options that apply where none are given. */
  public static final AutoOptions DEFAULT = new AutoOptions(LvqOptions.DEFAULT);

  /** Refuses null. */
  public AutoOptions {
    Objects.requireNonNull(lvq, "lvq");
  }

  @Override
  public boolean rawVectors() {
    return lvq.rawVectors();
  }

  /** The options of a segment with so many vectors. */
  StageOptions forSize(int size) {
    return size < ListStages.MIN_SIZE ? new LvqFlatOptions(lvq) : new LvqListsOptions(lvq, 0);
  }
}
