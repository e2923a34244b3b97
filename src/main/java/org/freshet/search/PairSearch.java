package org.freshet.search;

import static org.apache.lucene.search.DocIdSetIterator.NO_MORE_DOCS;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SortedSet;
import java.util.TreeSet;
import java.util.function.BooleanSupplier;
import java.util.function.IntFunction;
import org.apache.lucene.index.LeafReaderContext;
import org.apache.lucene.search.AcceptDocs;
import org.apache.lucene.search.IndexSearcher;
import org.apache.lucene.search.Query;
import org.apache.lucene.search.ScoreDoc;
import org.apache.lucene.search.TaskExecutor;
import org.apache.lucene.search.Weight;
import org.apache.lucene.search.join.BitSetProducer;
import org.freshet.Internal;
import org.freshet.stage.Goal;
import org.freshet.stage.plan.DocSet;
import org.freshet.stage.plan.SearchSpec;

/**
 * Finds the partners of one document after another among the live documents that pass a filter,
 * which runs once for them all. A document is given as its targets. Where either has several
 * vectors, the two that are nearest each other count. Documents are numbered as in the whole
 * reader. For one thread.
 */
@Internal
public final class PairSearch {
  private static final float RECALL = 0.99f;
  private static final TaskExecutor THIS_THREAD = new TaskExecutor(Runnable::run);

  /** How far beyond the radius {@link #links} looks, if it is to look at all. */
  private static final double WIDENING = 1.5;

  /**
   * So many of a document's targets search all segments as one, and hold the candidates of all. Any
   * others search a segment at a time.
   */
  private static final int MAX_SHARD_SEARCHES = 8;

  private static final Comparator<ScoreDoc> BEST_FIRST =
      Comparator.<ScoreDoc>comparingDouble(hit -> -hit.score).thenComparingInt(hit -> hit.doc);

  /** Takes partners, in the order of their documents. */
  public interface Sink {
    /** Returns false to get no more. */
    boolean accept(int doc, float value) throws IOException;
  }

  private interface Visitor {
    boolean visit(int doc, PartnerMatches matches) throws IOException;
  }

  private final List<Segment> segments = new ArrayList<>();

  private final boolean nested;
  private final boolean exact;
  private final BooleanSupplier stop;
  private long bytes;

  /**
   * A search of one reader.
   *
   * @param filter matches the documents that hold the vectors
   * @param parents null unless those are nested
   * @param exact whether to miss nothing
   * @param checkCancelled throws once the results are not wanted any more
   */
  public PairSearch(
      IndexSearcher searcher,
      Query filter,
      BitSetProducer parents,
      boolean exact,
      Runnable checkCancelled)
      throws IOException {
    this.nested = parents != null;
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
        bytes += matches instanceof DocSet set ? set.bytes() : 0;
        segments.add(
            new Segment(context, () -> matches, nested ? parents.getBitSet(context) : null));
      }
    }
  }

  /** About the heap that the matches of its filter take. */
  public long bytes() {
    return bytes;
  }

  /** Hands over the documents within a radius, from {@code fromDoc} on, with their scores. */
  public void within(List<Target> targets, Radius radius, int fromDoc, Sink sink)
      throws IOException {
    visit(
        targets,
        radius,
        fromDoc,
        (doc, matches) -> {
          float best = Float.NEGATIVE_INFINITY;
          for (Comparison match; (match = matches.nextMatch()) != null; ) {
            best = Math.max(best, match.score());
          }
          return sink.accept(doc, best);
        });
  }

  /**
   * The same with their distances from the target, which are 0 for copies.
   *
   * @param wide whether to look beyond the radius for a clearance
   * @return the clearance: a vector this near the target has no partner from {@code fromDoc} on
   *     that the target lacks, by the triangle inequality
   */
  public float links(List<Target> targets, Radius radius, boolean wide, int fromDoc, Sink sink)
      throws IOException {
    Metric metric = radius.metric();
    if (!metric.hasDistances() || nested || targets.size() > 1) {
      visit(
          targets,
          radius,
          fromDoc,
          (doc, matches) ->
              sink.accept(doc, holdsOnlyCopies(matches) ? 0 : Float.POSITIVE_INFINITY));
      return 0;
    }
    Radius searched = wide ? radius.widened(WIDENING) : radius;
    double[] nearestOutside = {metric.distance(searched.similarity())};
    visit(
        targets,
        searched,
        fromDoc,
        (doc, matches) -> {
          double value = matches.nextMatch().value(metric);
          if (radius.contains(value)) {
            return sink.accept(doc, (float) metric.distance(value));
          }
          nearestOutside[0] = Math.min(nearestOutside[0], metric.distance(value));
          return true;
        });
    double clearance = nearestOutside[0] - radius.reach();
    return clearance > 0 ? (float) (0.999 * clearance) : 0;
  }

  private static boolean holdsOnlyCopies(PartnerMatches matches) throws IOException {
    Set<Integer> copies = new HashSet<>();
    for (Comparison match; (match = matches.nextMatch()) != null; ) {
      if (match.isCopy()) {
        copies.add(match.iterator().docID());
      }
    }
    return !copies.isEmpty() && copies.size() == matches.vectors();
  }

  private void visit(List<Target> targets, Radius radius, int fromDoc, Visitor visitor)
      throws IOException {
    List<Segment> left = new ArrayList<>();
    List<Target.Part> parts = new ArrayList<>();
    for (Segment segment : segments) {
      int first = Math.max(0, fromDoc - segment.context().docBase);
      if (first < segment.reader().maxDoc() && targets.getFirst().hasField(segment.reader())) {
        left.add(segment);
        parts.add(PartnerMatches.partOf(segment, first));
      }
    }
    List<IntFunction<CandidateDocs>> searches = new ArrayList<>();
    for (Target target : targets.subList(0, Math.min(targets.size(), MAX_SHARD_SEARCHES))) {
      searches.add(target.candidates(parts, radius, exact, stop));
    }
    for (int place = 0; place < left.size() && !stop.getAsBoolean(); place++) {
      int own = place;
      int base = left.get(place).context().docBase;
      PartnerMatches matches =
          new PartnerMatches(
              left.get(place),
              targets,
              radius,
              Math.max(0, fromDoc - base),
              target ->
                  target < searches.size()
                      ? searches.get(target).apply(own)
                      : targets.get(target).candidates(parts.get(own), radius, exact, stop));
      for (int doc = matches.nextPartner(); doc != NO_MORE_DOCS; doc = matches.nextPartner()) {
        if (!visitor.visit(base + doc, matches)) {
          return;
        }
      }
    }
  }

  /** The k nearest within a radius, best first, and never the document {@code except}. */
  public List<ScoreDoc> nearest(List<Target> targets, int k, Radius radius, int except)
      throws IOException {
    // Each of the k nearest is among the k nearest of the target that it is nearest to.
    Map<Integer, Float> best = new HashMap<>();
    for (Target target : targets) {
      nearest(target, k, radius, except).forEach(hit -> best.merge(hit.doc, hit.score, Math::max));
    }
    return best.entrySet().stream()
        .map(hit -> new ScoreDoc(hit.getKey(), hit.getValue()))
        .sorted(BEST_FIRST)
        .limit(k)
        .toList();
  }

  private List<ScoreDoc> nearest(Target target, int k, Radius radius, int except)
      throws IOException {
    List<Hit> found = approximateNearest(target, k + 1);
    found.removeIf(hit -> partner(hit) == except);
    SortedSet<ScoreDoc> best = new TreeSet<>(BEST_FIRST);
    Radius narrowed = radius;
    for (Hit hit : found.subList(0, Math.min(k, found.size()))) {
      Comparison comparison = target.compare(hit.segment().reader());
      comparison.iterator().advance(hit.doc());
      if (comparison.isWithin(radius)) {
        best.add(new ScoreDoc(partner(hit), comparison.score()));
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
      Radius enough = best.size() == k ? narrowed : radius;
      // They are found again, and a parent perhaps by a better child.
      best.clear();
      within(
          List.of(target),
          enough,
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

  private static int partner(Hit hit) {
    return hit.segment().docBase + hit.root();
  }

  private List<Hit> approximateNearest(Target target, int k) throws IOException {
    List<Segment> withField =
        segments.stream().filter(segment -> target.hasField(segment.reader())).toList();
    SearchSpec spec = new SearchSpec(k, Goal.ofRecall(RECALL));
    return target.nearest(spec, withField, stop, THIS_THREAD).hits();
  }
}
