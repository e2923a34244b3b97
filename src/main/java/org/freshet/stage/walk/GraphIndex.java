package org.freshet.stage.walk;

import java.util.ArrayList;
import java.util.List;
import org.freshet.Internal;
import org.freshet.graph.Graph;
import org.freshet.graph.RecallCurve;
import org.freshet.graph.Walk;
import org.freshet.quantize.Distances;
import org.freshet.stage.BestFirst;
import org.freshet.stage.Costs;
import org.freshet.stage.Demand;
import org.freshet.stage.IndexSearch;
import org.freshet.stage.StageIndex;

/** One thread's view of a stored graph as an index. */
@Internal
public final class GraphIndex implements StageIndex {
  /** Graphs that are entered at many nodes. */
  public static final Family VAMANA = new Family("graph", GraphIndex::search);

  /** Those are entered at one node, so the same trace leaves more to be found in other clusters. */
  public static final Family HNSW = new Family("hnsw", GraphIndex::search);

  private final Family family;
  private final Graph graph;
  private final RecallCurve curve;
  private final Distances distances;
  private final double visitCost;

  /** Made on first use: a searcher may only ever scan. */
  private Walk walk;

  /**
   * An index over one thread's view of a graph, whose codes each cost {@code scanCost} in order.
   */
  public GraphIndex(
      Family family, Graph graph, RecallCurve curve, Distances distances, double scanCost) {
    this.family = family;
    this.graph = graph;
    this.curve = curve;
    this.distances = distances;
    this.visitCost = Costs.READ + scanCost;
  }

  @Override
  public Family family() {
    return family;
  }

  @Override
  public double cost(Demand demand) {
    return demand.visits(curve, budget(demand)) * visitCost;
  }

  /** About what a stock search of this graph alone would visit, with k more candidates. */
  @Override
  public double budget(Demand demand) {
    return curve
        .settingFor(0)
        .visits((demand.goal().candidates() + demand.k()) / demand.selectivity());
  }

  private static IndexSearch search(List<Member> members, Context context) {
    List<GraphCursor> cursors = new ArrayList<>(members.size());
    for (Member member : members) {
      GraphIndex index = (GraphIndex) member.index();
      cursors.add(
          new GraphCursor(
              index.walk(),
              index.curve,
              index.visitCost,
              member,
              context.threshold(),
              context.watchlist()));
    }
    return new BestFirst(cursors, context);
  }

  private Walk walk() {
    walk = walk == null ? new Walk(graph, distances) : walk;
    return walk;
  }
}
