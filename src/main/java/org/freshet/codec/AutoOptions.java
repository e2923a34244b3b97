package org.freshet.codec;

import java.util.Objects;
import org.freshet.stage.lists.ListStages;

/**
 * LVQ codes alone, lists or a graph, whichever suits the size of each segment.
 *
 * @param lvq how the vectors are compressed
 */
public record AutoOptions(LvqOptions lvq) implements StageOptions {
  /** The options that apply where none are given. */
  public static final AutoOptions DEFAULT = new AutoOptions(LvqOptions.DEFAULT);

  /**
   * On the 117,000 vectors of WordNet, a graph searches a lone segment about as fast as lists do,
   * and beyond that it should gain. Who forces a merge has asked for that, whatever it costs to
   * build.
   */
  static final int MIN_FORCED_GRAPH_SIZE = 150_000;

  /**
   * A graph takes six to nine times as long to build there, so others get one only where it should
   * be twice as fast. That is an estimate: a sweep grows about as n^0.7, and a walk as n^0.3.
   */
  static final int MIN_GRAPH_SIZE = 500_000;

  /** Refuses null. */
  public AutoOptions {
    Objects.requireNonNull(lvq, "lvq");
  }

  @Override
  public boolean rawVectors() {
    return lvq.rawVectors();
  }

  /** The options of a segment with so many vectors, which a {@code forced} merge may be writing. */
  StageOptions forSize(int size, boolean forced) {
    if (size < ListStages.MIN_SIZE) {
      return new LvqFlatOptions(lvq);
    }
    LvqGraphOptions graph = LvqGraphOptions.DEFAULT;
    return size < (forced ? MIN_FORCED_GRAPH_SIZE : MIN_GRAPH_SIZE)
        ? new LvqListsOptions(lvq, 0)
        : new LvqGraphOptions(lvq, graph.maxDegree(), graph.buildWindow(), graph.alpha());
  }
}
