package org.freshet.search;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import org.apache.lucene.index.FilterLeafReader;
import org.apache.lucene.index.LeafReader;
import org.apache.lucene.index.LeafReaderContext;
import org.apache.lucene.index.SegmentReader;
import org.apache.lucene.search.AcceptDocs;
import org.apache.lucene.search.BooleanClause.Occur;
import org.apache.lucene.search.BooleanQuery;
import org.apache.lucene.search.IndexSearcher;
import org.apache.lucene.search.Query;
import org.apache.lucene.search.TaskExecutor;
import org.apache.lucene.search.Weight;
import org.apache.lucene.util.BitSet;
import org.freshet.codec.Activity;
import org.freshet.codec.Traversal;
import org.freshet.graph.Opening;
import org.freshet.search.TimeWindow.Relation;
import org.freshet.stage.Goal;
import org.freshet.stage.plan.SearchSpec;
import org.freshet.stage.plan.Ties;
import org.freshet.stage.plan.Work;

/** One run of a {@link SubsetKnnQuery}: which segments count, under which filter, and the hits. */
final class SubsetSearch {
  private final SubsetKnnQuery query;
  private final IndexSearcher searcher;
  private final List<LeafReaderContext> segments;

  /** By segment ordinal; null where all live documents match. */
  private final Weight[] filters;

  /** By segment ordinal, what its filter accepts, once that has been asked for. */
  private final AcceptDocs[] accepted;

  SubsetSearch(SubsetKnnQuery query, IndexSearcher searcher) {
    this.query = query;
    this.searcher = searcher;
    this.segments = searcher.getLeafContexts();
    this.filters = new Weight[segments.size()];
    this.accepted = new AcceptDocs[segments.size()];
  }

  FoundHitsQuery run() throws IOException {
    long start = System.nanoTime();
    List<Segment> searched = select();
    SearchSpec spec = spec(searched);
    Stop stop = new Stop(searcher, query.cancellation);
    TaskExecutor executor = searcher.getTaskExecutor();
    Nearest nearest =
        query.decay == null
            ? query.target.nearest(spec, searched, stop, executor)
            : new DecaySearch(query.target, query.decay, spec, searched, stop, executor).run();
    List<Hit> top = nearest.hits();
    if (query.parents != null) {
      BestChildren.apply(top, query, this::accepted);
    }
    List<StageReport> reports = reports(searched, nearest.work());
    Activity activity = Activity.of(searcher.getIndexReader());
    reports.forEach(stage -> activity.add(stage.plan(), stage.scored(), stage.rescored()));
    activity.add(Activity.Counter.SEARCHES, 1);
    activity.add(Activity.Counter.SEARCH_NANOS, System.nanoTime() - start);
    return new FoundHitsQuery(query, searcher.getIndexReader().getContext().id(), reports, top);
  }

  private SearchSpec spec(List<Segment> searched) {
    Goal goal =
        switch (query.effort) {
          case Effort.TargetRecall(float recall) -> Goal.ofRecall(recall);
          case Effort.Candidates(int count) -> Goal.ofCandidates(Math.max(count, query.k), query.k);
        };
    Ties ties = query.window == null ? Ties.ANY : new NewestFirst(query.window.field(), searched);
    return new SearchSpec(
        query.k,
        goal,
        query.strategy.plans(),
        opening(),
        ties,
        query.threshold,
        Float.NEGATIVE_INFINITY,
        query.policy);
  }

  private Opening opening() {
    return switch (query.traversal) {
      case Traversal.BestFirst _ -> Opening.NONE;
      case Traversal.Beam(int size) -> new Opening.Beam(size);
      case Traversal.HillClimb(int restarts) -> new Opening.Climbs(restarts);
    };
  }

  /** Leaves out the segments outside the window. Those inside it need no filter on time. */
  private List<Segment> select() throws IOException {
    Map<Relation, Weight> weights = new EnumMap<>(Relation.class);
    List<Segment> selected = new ArrayList<>(segments.size());
    for (LeafReaderContext segment : segments) {
      if (!query.target.hasField(segment.reader()) || segment.reader().maxDoc() == 0) {
        continue;
      }
      Relation relation =
          query.window == null ? Relation.INSIDE : query.window.relate(segment.reader());
      if (relation == Relation.OUTSIDE) {
        continue;
      } else if (!weights.containsKey(relation)) {
        weights.put(
            relation,
            SegmentFilter.weight(
                searcher, relation == Relation.INSIDE ? query.filter : filterAndWindow()));
      }
      filters[segment.ord] = weights.get(relation);
      BitSet parents = query.parents == null ? null : query.parents.getBitSet(segment);
      if (query.parents == null || parents != null) {
        selected.add(new Segment(segment, () -> accepted(segment), parents));
      }
    }
    return selected;
  }

  private AcceptDocs accepted(LeafReaderContext segment) throws IOException {
    if (accepted[segment.ord] == null) {
      accepted[segment.ord] = SegmentFilter.acceptDocs(filters[segment.ord], segment);
    }
    return accepted[segment.ord];
  }

  private Query filterAndWindow() {
    return query.filter == null
        ? query.window.query()
        : new BooleanQuery.Builder()
            .add(query.filter, Occur.FILTER)
            .add(query.window.query(), Occur.FILTER)
            .build();
  }

  private List<StageReport> reports(List<Segment> searched, List<Work> work) {
    List<StageReport> reports = new ArrayList<>(segments.size());
    int next = 0;
    for (LeafReaderContext segment : segments) {
      boolean wasSearched =
          next < searched.size() && searched.get(next).context().ord == segment.ord;
      Work did = wasSearched ? work.get(next++) : Work.NONE;
      reports.add(
          new StageReport(
              name(segment),
              did.plan(),
              did.subset(),
              filters[segment.ord] != null,
              did.scored(),
              did.rescored()));
    }
    return Collections.unmodifiableList(reports);
  }

  private static String name(LeafReaderContext segment) {
    LeafReader reader = FilterLeafReader.unwrap(segment.reader());
    return reader instanceof SegmentReader named ? named.getSegmentName() : "#" + segment.ord;
  }
}
