package org.freshet.codec;

import org.freshet.stage.lists.ListStages;
import java.util.Objects;
/**
 * LVQ codes alone, lists or a graph, whichever suits the size of each segment.
 *
 * @param lvq how the vectors are compressed
 */
public record AutoOptions(LvqOptions lvq) implements StageOptions {
  /** The options that apply where none are given. */
  public static final AutoOptions DEFAULT = new AutoOptions(LvqOptions.DEFAULT);

  /** A segment of so many vectors gets a graph. */
  static final int MIN_GRAPH_SIZE = 400_000;

  /** Refuses null. */
  public AutoOptions {
    Objects.requireNonNull(lvq, "lvq");
  }

  @Override
  public boolean rawVectors() { return lvq.rawVectors(); }

  /** The options of a segment with so many vectors. */
  StageOptions forSize(int size) {
    if (size < ListStages.MIN_SIZE) {
      return new LvqFlatOptions(lvq);
    }
    LvqGraphOptions graph = LvqGraphOptions.DEFAULT;
    return size < MIN_GRAPH_SIZE ? new LvqListsOptions(lvq, 0) : new LvqGraphOptions(lvq, graph.maxDegree(), graph.buildWindow(), graph.alpha());
  }
}
