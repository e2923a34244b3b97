package org.freshet.stage.plan;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import org.apache.lucene.search.TaskExecutor;
import org.freshet.quantize.Geometry;
import org.freshet.quantize.PreparedQuery;
import org.freshet.stage.Confidence;
import org.freshet.stage.IndexSearch;
import org.freshet.stage.Plan;
import org.freshet.stage.StageIndex;
import org.freshet.stage.Watchlist;

/** The search for the nearest in the stages whose indexes are of one family. */
record FamilySearch(SearchSpec spec, List<StageSearch> stages, Scorer scorer)
    implements IndexLoop.Client {
  /**
   * A search that has yet to meet k accepted vectors has most of its way ahead, as when the subset
   * lies far from the query. It gives up at this share of the cost of a scan.
   */
  private static final double SHARE_WITHOUT_RESULTS = 0.1;

  /** Searches the indexes, and asks for scans of their stages if that does not reach the goal. */
  void run(long allMatches, Geometry geometry, TaskExecutor executor) throws IOException {
    List<StageIndex.Member> members = new ArrayList<>(stages.size());
    for (StageSearch stage : stages) {
      members.add(stage.member(allMatches, scorer));
    }
    boolean reached = IndexLoop.run(members, spec.policy(), this, executor);
    if (!reached || Planner.misleads(geometry, get())) {
      stages.forEach(StageSearch::requestScan);
    }
  }

  @Override
  public boolean givesUp(IndexSearch search, Watchlist watchlist, boolean enough)
      throws IOException {

    double rejections = 0;
    double checked = 0;
    for (StageSearch stage : stages) {

      if (stage.plan() == Plan.INDEX_THEN_FILTER) {
        rejections += stage.subset().unexpectedRejections();
        checked += stage.subset().checked();
      }
    }
    // A count of so many trials has a standard deviation of at most half their root.
    if (rejections > Confidence.PRECISE * Math.sqrt(checked) / 2) {
      // The filter takes out the query's surroundings, and what arrived from there says nothing.
      for (StageSearch stage : stages) {
        stage.stopDeferring();
      }
      watchlist.forget();
    }
    if (enough || !spec.plans().contains(Plan.INDEX_THEN_SCAN)) {
      return false;
    }
    return search.cost() > new Scans(stages).cost() * (isFull() ? 1 : SHARE_WITHOUT_RESULTS);
  }

  @Override
  public PreparedQuery query() {
    return scorer.query();
  }

  @Override
  public boolean isFull() {
    return scorer.top().isFull();
  }

  @Override
  public float get() {
    return scorer.get();
  }

  @Override
  public float withErrors() {
    return scorer.withErrors();
  }

  @Override
  public void tighten() throws IOException {
    scorer.tighten();
  }

  @Override
  public boolean isStopped() {
    return scorer.isStopped();
  }
}
