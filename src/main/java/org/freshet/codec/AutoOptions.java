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
   * Who forces a merge has asked for the fastest search, whatever it costs to build. Lists search a
   * lone segment about as fast as a graph or faster, with AVX2 and AVX-512, on the 117,000 vectors
   * of WordNet and on 500,000 generated ones. Their work grows faster, so the graph starts there.
   */
  static final int MIN_FORCED_GRAPH_SIZE = 500_000;

  /**
   * A graph takes six times as long to build, and a stream builds each vector in several times. So
   * other segments get one only where it should be clearly faster.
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
