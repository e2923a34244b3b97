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
   * On the 117,000 vectors of WordNet, a graph searches a lone segment a seventh slower than lists
   * at recall 0.95, and a third faster at 0.99. Who forces a merge has asked for the fastest
   * search, whatever it costs to build.
   */
  static final int MIN_FORCED_GRAPH_SIZE = 150_000;

  /**
   * A graph takes six times as long to build, so others get one only where it should be clearly
   * faster. On 600,000 generated vectors it is not yet; at recall 0.99 and 128 dimensions, its
   * trend meets that of lists near a million.
   */
  static final int MIN_GRAPH_SIZE = 2_000_000;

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
