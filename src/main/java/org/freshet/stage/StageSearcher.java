package org.freshet.stage;

import java.io.IOException;
import java.util.Arrays;
import org.freshet.Internal;
import org.freshet.quantize.Distances;

/**
 * What an index type offers a search: distances on its codes, which is all that a scan needs; final
 * scores; and its index. It serves one query after another.
 *
 * <p>Costs are nanoseconds on the machine that they were fitted on. Only their ratios matter.
 */
@Internal
public interface StageSearcher extends Distances {
  /** Starts on a query, which must not change until the next. */
  void setQuery(float[] query) throws IOException;

  /** Sets the final scores of {@code ords[0..count)}, at most {@code Rows.MAX_BATCH}. */
  void rescore(int[] ords, int count, float[] scores) throws IOException;

  /** The distance of a vector with this score; infinite if that says nothing. */
  float distanceFor(float score);

  /** Sets the standard deviation of each code's distance, supposing that it is {@code distance}. */
  void deviations(int[] ords, int count, float distance, float[] deviations) throws IOException;

  /**
   * Sets the greatest distance that each code can have if its vector reaches {@code score}, however
   * its error points. The default is for distances that are exact.
   */
  default void limits(int[] ords, int count, float score, float[] limits) throws IOException {
    Arrays.fill(limits, 0, count, distanceFor(score));
  }

  /** The cost of scanning one code. */
  double scanCost();

  /** Whether the codes are so coarse that the true k best lie among several times k candidates. */
  default boolean isCoarse() {
    return false;
  }

  /** The index, or null if the stage has none. */
  StageIndex index();
}
