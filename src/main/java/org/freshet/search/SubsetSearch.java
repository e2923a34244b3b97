package org.freshet.search;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.concurrent.Callable;
import org.apache.lucene.index.FilterLeafReader;
import org.apache.lucene.index.LeafReader;
import org.apache.lucene.index.LeafReaderContext;
import org.apache.lucene.index.SegmentReader;
import org.apache.lucene.search.AcceptDocs;
import org.apache.lucene.search.BooleanClause.Occur;
import org.apache.lucene.search.BooleanQuery;
import org.apache.lucene.search.IndexSearcher;
import org.apache.lucene.search.Query;
import org.apache.lucene.search.Weight;
import org.apache.lucene.util.BitSet;
import org.freshet.codec.StageRequest;
import org.freshet.search.TimeWindow.Relation;
import org.freshet.stage.Plan;

/**
 * One run of a {@link SubsetKnnQuery}.
 *
 * <p>The searcher's slices run in parallel. Within a slice the segments go largest first, and each
 * searches only as hard as it must to beat the hits so far. Slices do not share their hits, because
 * the result would then depend on which thread is faster.
 */
final class SubsetSearch {
  private static final Comparator<LeafReaderContext> LARGEST_FIRST =
      Comparator.comparingInt(segment -> -segment.reader().maxDoc());

  private final SubsetKnnQuery query;
  private final IndexSearcher searcher;
  private final List<LeafReaderContext> segments;

  /** By segment ordinal. A segment that has its report already is not searched. */
  private final StageReport[] reports;

  /** By segment ordinal; null where all live documents match. */
  private final Weight[] filters;

  SubsetSearch(SubsetKnnQuery query, IndexSearcher searcher) {
    this.query = query;
    this.searcher = searcher;
    this.segments = searcher.getLeafContexts();
    this.reports = new StageReport[segments.size()];
    this.filters = new Weight[segments.size()];
  }

  FoundHitsQuery run() throws IOException {
    assignFilters();
    List<Callable<List<Hit>>> tasks = new ArrayList<>();
    for (IndexSearcher.LeafSlice slice : searcher.getSlices()) {
      List<LeafReaderContext> chain = new ArrayList<>();
      for (IndexSearcher.LeafReaderContextPartition part : slice.partitions) {
        // A segment that is split over slices is searched whole, by the one with its first part.
        if (part.minDocId == 0 && reports[part.ctx.ord] == null) {
          chain.add(part.ctx);
        }
      }
      if (!chain.isEmpty()) {
        tasks.add(() -> search(chain));
      }
    }
    List<Hit> hits = new ArrayList<>();
    searcher.getTaskExecutor().invokeAll(tasks).forEach(hits::addAll);
    hits.sort(Hit.BEST_FIRST);
    if (hits.size() > query.k && query.window != null) {
      new NewestAtTheCut(query).apply(hits, query.k);
    }
    List<Hit> top = hits.subList(0, Math.min(query.k, hits.size()));
    if (query.parents != null) {
      BestChildren.apply(
          top, query, segment -> SegmentFilter.acceptDocs(filters[segment.ord], segment));
    }
    return new FoundHitsQuery(
        query,
        searcher.getIndexReader().getContext().id(),
        List.copyOf(Arrays.asList(reports)),
        top);
  }

  /** Skips the segments outside the window, and spares those inside it the time filter. */
  private void assignFilters() throws IOException {
    Relation[] relations = new Relation[segments.size()];
    for (LeafReaderContext segment : segments) {
      if (!query.target.hasField(segment.reader()) || segment.reader().maxDoc() == 0) {
        relations[segment.ord] = Relation.OUTSIDE;
      } else {
        relations[segment.ord] =
            query.window == null ? Relation.INSIDE : query.window.relate(segment.reader());
      }
    }
    List<Relation> present = Arrays.asList(relations);
    Weight inside =
        present.contains(Relation.INSIDE) ? SegmentFilter.weight(searcher, query.filter) : null;
    Weight crosses =
        present.contains(Relation.CROSSES)
            ? SegmentFilter.weight(searcher, filterAndWindow())
            : null;
    for (LeafReaderContext segment : segments) {
      switch (relations[segment.ord]) {
        case OUTSIDE -> skip(segment, false);
        case INSIDE -> filters[segment.ord] = inside;
        case CROSSES -> filters[segment.ord] = crosses;
      }
    }
  }

  private Query filterAndWindow() {
    return query.filter == null
        ? query.window.query()
        : new BooleanQuery.Builder()
            .add(query.filter, Occur.FILTER)
            .add(query.window.query(), Occur.FILTER)
            .build();
  }

  private List<Hit> search(List<LeafReaderContext> chain) throws IOException {
    chain.sort(LARGEST_FIRST);
    SharedHits hits = new SharedHits(query.k, new Stop(searcher, query.cancellation));
    long matchesSoFar = 0;
    for (LeafReaderContext segment : chain) {
      Weight filter = filters[segment.ord];
      AcceptDocs docs = hits.earlyTerminated() ? null : SegmentFilter.acceptDocs(filter, segment);
      BitSet parents =
          docs == null || query.parents == null ? null : query.parents.getBitSet(segment);
      if (docs == null || docs.cost() == 0 || (query.parents != null && parents == null)) {
        skip(segment, filter != null);
        continue;
      }
      matchesSoFar += docs.cost();
      StageRequest request = request((double) docs.cost() / matchesSoFar);
      hits.startSegment(segment, parents, request);
      Target.Outcome did = query.target.nearest(segment.reader(), hits, docs, request);
      reports[segment.ord] =
          new StageReport(
              name(segment),
              did.plan(),
              did.subset(),
              filter != null,
              did.scored(),
              did.rescored());
    }
    return hits.hits();
  }

  private StageRequest request(double share) {
    boolean allTies = query.window != null;
    return switch (query.effort) {
      case Effort.TargetRecall(float recall) ->
          new StageRequest(query.strategy, query.traversal, recall, 0, share, allTies);
      case Effort.Candidates(int count) ->
          new StageRequest(query.strategy, query.traversal, 0, count, share, allTies);
    };
  }

  private void skip(LeafReaderContext segment, boolean filtered) {
    reports[segment.ord] = new StageReport(name(segment), Plan.SKIP, 0, filtered, 0, 0);
  }

  private static String name(LeafReaderContext segment) {
    LeafReader reader = FilterLeafReader.unwrap(segment.reader());
    return reader instanceof SegmentReader named ? named.getSegmentName() : "#" + segment.ord;
  }
}
