package org.freshet.search;

import static org.apache.lucene.search.DocIdSetIterator.NO_MORE_DOCS;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.SortedSet;
import java.util.TreeSet;
import java.util.function.BooleanSupplier;
import org.apache.lucene.index.LeafReader;
import org.apache.lucene.index.LeafReaderContext;
import org.apache.lucene.search.AcceptDocs;
import org.apache.lucene.search.ConjunctionUtils;
import org.apache.lucene.search.DocIdSetIterator;
import org.apache.lucene.search.IndexSearcher;
import org.apache.lucene.search.Query;
import org.apache.lucene.search.ScoreDoc;
import org.apache.lucene.search.TaskExecutor;
import org.apache.lucene.search.Weight;
import org.freshet.Internal;
import org.freshet.stage.Goal;
import org.freshet.stage.SearchSpec;

/**
 * Finds the partners of one vector after another among the live documents that pass a filter, which
 * runs once for them all. Documents are numbered as in the whole reader. For one thread.
 */
@Internal
public final class PairSearch {
  private static final float RECALL = 0.99f;
  private static final TaskExecutor THIS_THREAD = new TaskExecutor(Runnable::run);

  /** How far beyond the radius {@link #links} looks, if it is to look at all. */
  private static final double WIDENING = 1.5;

  private static final Comparator<ScoreDoc> BEST_FIRST =
      Comparator.<ScoreDoc>comparingDouble(hit -> -hit.score).thenComparingInt(hit -> hit.doc);

  /** Takes partners, in the order of their documents. */
  public interface Sink {
    /** Returns false to get no more. */
    boolean accept(int doc, float value) throws IOException;
  }

  private interface Visitor {
    boolean visit(int doc, Comparison comparison) throws IOException;
  }

  private final List<Segment> segments = new ArrayList<>();

  private final boolean exact;
  private final BooleanSupplier stop;

  /**
   * A search of one reader.
   *
   * @param exact whether to miss nothing
   * @param checkCancelled throws once the results are not wanted any more
   */
  public PairSearch(IndexSearcher searcher, Query filter, boolean exact, Runnable checkCancelled)
      throws IOException {
    this.exact = exact;
    this.stop =
        () -> {
          checkCancelled.run();
          return false;
        };
    Weight weight = SegmentFilter.weight(searcher, filter);
    for (LeafReaderContext context : searcher.getLeafContexts()) {
      AcceptDocs docs = SegmentFilter.acceptDocs(weight, context);
      if (docs != null && docs.cost() > 0) {
        AcceptDocs matches = SegmentFilter.inFull(docs);
        segments.add(new Segment(context, () -> matches, null));
      }
    }
  }

  /** Hands over the documents within a radius, from {@code fromDoc} on, with their scores. */
  public void within(Target target, Radius radius, int fromDoc, Sink sink) throws IOException {
    visit(target, radius, fromDoc, (doc, comparison) -> sink.accept(doc, comparison.score()));
  }

  /**
   * The same with their distances from the target, which are 0 for copies.
   *
   * @param wide whether to look beyond the radius for a clearance
   * @return the clearance: a vector this near the target has no partner from {@code fromDoc} on
   *     that the target lacks, by the triangle inequality
   */
  public float links(Target target, Radius radius, boolean wide, int fromDoc, Sink sink)
      throws IOException {
    Metric metric = radius.metric();
    if (!metric.hasDistances()) {
      visit(
          target,
          radius,
          fromDoc,
          (doc, comparison) -> sink.accept(doc, comparison.isCopy() ? 0 : Float.POSITIVE_INFINITY));
      return 0;
    }
    Radius searched = wide ? radius.widened(WIDENING) : radius;
    double[] nearestOutside = {metric.distance(searched.similarity())};
    visit(
        target,
        searched,
        fromDoc,
        (doc, comparison) -> {
          double value = comparison.value(metric);
          if (radius.contains(value)) {
            return sink.accept(doc, (float) metric.distance(value));
          }
          nearestOutside[0] = Math.min(nearestOutside[0], metric.distance(value));
          return true;
        });
    double clearance = nearestOutside[0] - radius.reach();
    return clearance > 0 ? (float) (0.999 * clearance) : 0;
  }

  private void visit(Target target, Radius radius, int fromDoc, Visitor visitor)
      throws IOException {
    for (Segment segment : segments) {
      LeafReader reader = segment.context().reader();
      int first = Math.max(0, fromDoc - segment.context().docBase);
      if (stop.getAsBoolean() || first >= reader.maxDoc() || !target.hasField(reader)) {
        continue;
      }
      int checks = Math.min(segment.docs().get().cost(), reader.maxDoc() - first);
      RangeMatches matches =
          RangeMatches.of(
              target, radius, reader, target.nominate(reader, radius, exact, checks, stop), checks);
      if (matches == null) {
        continue;
      }
      DocIdSetIterator docs =
          ConjunctionUtils.intersectIterators(
              List.of(matches.approximation(), segment.docs().get().iterator()));
      for (int doc = docs.advance(first); doc != NO_MORE_DOCS; doc = docs.nextDoc()) {
        if (matches.matches()
            && !visitor.visit(segment.context().docBase + doc, matches.comparison())) {
          return;
        }
      }
    }
  }

  /** The k nearest within a radius, best first, and never the document {@code except}. */
  public List<ScoreDoc> nearest(Target target, int k, Radius radius, int except)
      throws IOException {
    List<Hit> found = approximateNearest(target, k + 1);
    found.removeIf(hit -> hit.globalDoc() == except);
    SortedSet<ScoreDoc> best = new TreeSet<>(BEST_FIRST);
    Radius narrowed = radius;
    for (Hit hit : found.subList(0, Math.min(k, found.size()))) {
      Comparison comparison = target.compare(hit.segment().reader());
      comparison.iterator().advance(hit.doc());
      if (comparison.isWithin(radius)) {
        best.add(new ScoreDoc(hit.globalDoc(), comparison.score()));
        if (exact) {
          double value = comparison.value(radius.metric());
          narrowed =
              best.size() == 1 || !narrowed.contains(value)
                  ? Radius.around(radius.metric(), value)
                  : narrowed;
        }
      }
    }
    if (exact && !radius.metric().isSparse()) {
      // Whatever was missed lies within the k that were found.
      within(
          target,
          best.size() == k ? narrowed : radius,
          0,
          (doc, score) -> {
            if (doc != except && best.add(new ScoreDoc(doc, score)) && best.size() > k) {
              best.removeLast();
            }
            return true;
          });
    }
    return List.copyOf(best);
  }

  private List<Hit> approximateNearest(Target target, int k) throws IOException {
    List<Segment> withField =
        segments.stream().filter(segment -> target.hasField(segment.reader())).toList();
    List<Hit> hits =
        target
            .nearest(new SearchSpec(k, new Goal.Recall(RECALL)), withField, stop, THIS_THREAD)
            .hits();
    hits.sort(Hit.BEST_FIRST);
    return hits;
  }
}
