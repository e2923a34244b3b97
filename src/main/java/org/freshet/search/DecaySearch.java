package org.freshet.search;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.BooleanSupplier;
import java.util.stream.IntStream;
import org.apache.lucene.index.LeafReaderContext;
import org.apache.lucene.search.TaskExecutor;
import org.freshet.stage.plan.SearchSpec;
import org.freshet.stage.plan.Work;

/**
 * Finds the best k by score times {@link Decay}. It searches bands of dates, the freshest first,
 * each as an ordinary subset whose scores have factors. The k-th product so far says how near an
 * older vector has to be, and it ends at the date from which not even a copy of the query could
 * win.
 */
final class DecaySearch {
  /** The first band has so many vectors, and this many for each hit. They only give a threshold. */
  private static final int FIRST_BAND = 1024;

  private static final int FOR_EACH_HIT = 4;

  /** While a filter leaves too few hits, each band is this many times the one before. */
  private static final int GROWTH = 8;

  /** The next band's factors go down to this share of its greatest, and the last has all others. */
  private static final double MAIN_BAND = 0.85;

  /** A hit, and its score before that is rounded. */
  private record Product(Hit hit, double value) {}

  private static final Comparator<Product> BEST_FIRST =
      Comparator.<Product>comparingDouble(one -> -one.value)
          .thenComparingInt(one -> one.hit.globalDoc());

  private final Target target;
  private final Decay decay;
  private final SearchSpec spec;
  private final List<Segment> segments;
  private final BooleanSupplier stop;
  private final TaskExecutor executor;

  /** Best first, at most k, and one for each parent. */
  private final List<Product> best = new ArrayList<>();

  private final Work[] work;

  /** A search in which a vector that scores less than the spec's {@code minScore} is no hit. */
  DecaySearch(
      Target target,
      Decay decay,
      SearchSpec spec,
      List<Segment> segments,
      BooleanSupplier stop,
      TaskExecutor executor) {
    this.target = target;
    this.decay = decay;
    this.spec = spec;
    this.segments = segments;
    this.stop = stop;
    this.executor = executor;
    this.work = new Work[segments.size()];
    Arrays.fill(work, Work.NONE);
  }

  /** Searches, once. */
  Nearest run() throws IOException {
    if (spec.minScore() > 0) {
      // Where fewer than k are similar enough, these are all of them.
      search(spec, segments, IntStream.range(0, segments.size()).boxed().toList());
    }
    if (spec.minScore() <= 0 || isFull()) {
      searchBands();
    }
    return new Nearest(
        new ArrayList<>(best.stream().map(Product::hit).toList()), Arrays.asList(work));
  }

  private void searchBands() throws IOException {
    List<Bands> all = new ArrayList<>(segments.size());
    double greatestScore = 0;
    for (Segment segment : segments) {
      all.add(new Bands(segment, target, decay));
      greatestScore = Math.max(greatestScore, target.greatestScore(segment.reader()));
    }
    long wanted = FIRST_BAND + (long) FOR_EACH_HIT * spec.k();
    double share = MAIN_BAND;
    for (boolean first = true; !all.isEmpty() && !stop.getAsBoolean(); first = false) {
      double scale = freshest(all).nextFactor();
      double last = isFull() ? best.getLast().value : -1;
      if (scale < 0 || (isFull() && !(scale * greatestScore > last))) {
        return;
      } else if (first || !isFull()) {
        for (long taken = 0; taken < wanted && freshest(all).nextFactor() >= 0; ) {
          taken += freshest(all).take();
        }
        wanted *= GROWTH;
      } else {
        double least = Math.max(Math.max(last / greatestScore, share * scale), Double.MIN_VALUE);
        for (Bands bands : all) {
          while (bands.nextFactor() >= Math.min(least, scale)) {
            bands.take();
          }
        }
        share = 0;
      }
      searchBand(all, scale, last);
    }
  }

  private static Bands freshest(List<Bands> all) {
    return Collections.max(all, Comparator.comparingDouble(Bands::nextFactor));
  }

  /** Factors count relative to the band's greatest, so that floats hold them however old it is. */
  private void searchBand(List<Bands> all, double scale, double last) throws IOException {
    List<Segment> band = new ArrayList<>();
    List<Integer> places = new ArrayList<>();
    for (int place = 0; place < all.size(); place++) {
      Segment part = all.get(place).endBand(scale, spec.minScore());
      if (part != null) {
        band.add(part);
        places.add(place);
      }
    }
    search(
        last < 0 ? spec : spec.above((float) Math.min(last / scale, Float.MAX_VALUE)),
        band,
        places);
  }

  private void search(SearchSpec own, List<Segment> some, List<Integer> places) throws IOException {
    Nearest found = target.nearest(own, some, stop, executor);
    for (int i = 0; i < places.size(); i++) {
      work[places.get(i)] = work[places.get(i)].and(found.work().get(i));
    }
    add(found.hits());
  }

  /** Takes hits with any scores, and gives them their own. */
  private void add(List<Hit> hits) throws IOException {
    LeafReaderContext segment = null;
    Comparison comparison = null;
    Decay.OfDocs factors = null;
    for (Hit hit : hits.stream().sorted(Comparator.comparingInt(Hit::globalDoc)).toList()) {
      if (!hit.segment().equals(segment)) {
        segment = hit.segment();
        comparison = target.compare(segment.reader());
        factors = decay.in(segment);
      }
      comparison.iterator().advance(hit.doc());
      if (comparison.score() >= spec.minScore()) {
        double value = comparison.score() * factors.factor(hit.doc());
        best.add(new Product(new Hit(segment, hit.doc(), hit.root(), (float) value), value));
      }
    }
    best.sort(BEST_FIRST);
    Set<Integer> roots = new HashSet<>();
    best.removeIf(
        one -> !roots.add(one.hit.segment().docBase + one.hit.root()) || roots.size() > spec.k());
  }

  private boolean isFull() {
    return best.size() == spec.k();
  }
}
