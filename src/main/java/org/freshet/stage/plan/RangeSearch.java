package org.freshet.stage.plan;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.function.BooleanSupplier;
import java.util.stream.IntStream;
import org.freshet.Internal;
import org.freshet.graph.Opening;
import org.freshet.quantize.DenseVector;
import org.freshet.quantize.Geometry;
import org.freshet.quantize.PreparedQuery;
import org.freshet.stage.Demand;
import org.freshet.stage.Goal;
import org.freshet.stage.StageIndex;

/**
 * Finds the candidates of any number of stages that may reach a score, deleted or not. The caller
 * compares them exactly, a stage at a time. The indexes are searched as one when the first stage
 * needs its own, and scans are left to each {@link StageRange}. Safe for many threads.
 */
@Internal
public final class RangeSearch {
  /**
   * One stage's part.
   *
   * @param documents how many vectors the caller would compare without the search
   */
  public record Part(StagePool stage, int documents) {}

  /** Distances compare only within a geometry, and only indexes of one family search as one. */
  private record Kind(Geometry geometry, StageIndex.Family family) {}

  private final List<StageRange.Setup> setups = new ArrayList<>();

  /** By the place of the part; null until its index is searched. */
  private final StageRange.Indexed[] indexed;

  /**
   * Plans a search.
   *
   * @param exact whether every vector that reaches the score has to be a candidate
   */
  public RangeSearch(
      List<Part> parts, DenseVector vector, float leastScore, boolean exact, BooleanSupplier stop)
      throws IOException {
    double vectors = 0;
    for (Part part : parts) {
      vectors += part.stage.size();
    }
    PreparedQuery query = null;
    for (Part part : parts) {
      query = query != null && part.stage.takes(query) ? query : part.stage.prepare(vector);
      Demand demand = new Demand(Goal.RANGE, 1, Opening.NONE, part.stage.size() / vectors, 1, 1);
      setups.add(
          StageRange.Setup.of(part.stage, part.documents, query, leastScore, exact, demand, stop));
    }
    this.indexed = new StageRange.Indexed[parts.size()];
  }

  /** A new view of the part at some place, for one thread. */
  public StageRange of(int place) {
    return new StageRange(setups.get(place), () -> indexed(place));
  }

  private synchronized StageRange.Indexed indexed(int place) throws IOException {
    if (indexed[place] == null) {
      List<Integer> places =
          IntStream.range(0, setups.size())
              .filter(other -> setups.get(other).plan() == Planner.RangePlan.INDEX)
              .filter(other -> kindOf(other).equals(kindOf(place)))
              .boxed()
              .toList();
      List<StageRange.Setup> members = places.stream().map(setups::get).toList();
      List<StagePool> stages = members.stream().map(StageRange.Setup::stage).toList();
      List<StageRange.Indexed> outcomes =
          StagePool.blamingDamage(stages, () -> new RangeSweep(members).run());
      for (int i = 0; i < places.size(); i++) {
        indexed[places.get(i)] = outcomes.get(i);
      }
    }
    return indexed[place];
  }

  private Kind kindOf(int place) {
    return new Kind(setups.get(place).query().geometry(), setups.get(place).family());
  }
}
