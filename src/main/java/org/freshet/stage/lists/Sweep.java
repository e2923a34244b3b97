package org.freshet.stage.lists;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import org.freshet.quantize.Geometry;
import org.freshet.quantize.RandomRotation;
import org.freshet.stage.Lateness;
import org.freshet.stage.Nominees;
import org.freshet.stage.SegmentSearch;
import org.freshet.stage.lvq.LvqSearcher;

/**
 * Scans the lists of any number of stages in one order, that of their promise, and has LVQ refine
 * the codes that their error leaves open. It goes in rounds that grow, until its {@link StopRule}
 * is met.
 */
final class Sweep implements SegmentSearch {
  /** A round scans at most this many codes, so that a timeout is seen. */
  private static final int MAX_ROUND = 1 << 16;

  /** Lists are fetched until their signs take this much, which any second-level cache holds. */
  private static final int BATCH_BYTES = 1 << 16;

  /** With fewer lists, "the later half" means little. */
  private static final int MIN_LISTS = 4;

  /** A rise of the distance that counts by less than this share never has the sweep start again. */
  private static final float RISE = 0.01f;

  /** Stays empty unless the stages may be scanned in place of the sweep. */
  final Remoteness remoteness = new Remoteness();

  private final SweepBuffers buffers;
  private final Sightings sightings;
  private final StopRule rule;
  private final double maxOpen;
  private final float z;
  private final int batchCodes;
  private final ListOrder order;
  private final List<ListScan> stages = new ArrayList<>();

  private double expected;
  private long vectors;
  private boolean innerProduct;

  /** How many codes to watch; 0 until the lists are ranked. */
  private int watched;

  private int lists;
  private int codes;

  /** By how much the late codes exceeded what the rule allows, when last counted. */
  private double excess = Double.POSITIVE_INFINITY;

  /** The estimate of the last of the watched codes. */
  private float bar = Float.POSITIVE_INFINITY;

  /** Codes beyond this distance may have been passed over. */
  private float covered = Float.POSITIVE_INFINITY;

  /** No list with a farther centre holds a result. NaN until the first list is taken. */
  private float reach = Float.NaN;

  /**
   * The most by which a refined code lay nearer than its bound. In few dimensions, or in tight
   * clumps, codes share their errors, and so all others may be off by as much.
   */
  private float slip;

  /** The usual margin of a code in the first list. */
  private float margin;

  private float lastPromise;
  private boolean exhausted;
  private boolean settled;
  private boolean gaveUp;

  /** A sweep that gives up once more than {@code maxOpen} codes wait to be refined. */
  Sweep(SweepBuffers buffers, StopRule rule, int dims, double maxOpen) {
    buffers.startQuery();
    this.buffers = buffers;
    this.sightings = buffers.sightings;
    this.rule = rule;
    this.maxOpen = maxOpen;
    this.z = rule.z(dims);
    this.batchCodes = BATCH_BYTES * Byte.SIZE / RandomRotation.padded(dims);
    this.order = buffers.order;
  }

  /**
   * Takes in a stage, before any work is done.
   *
   * @param results how many it is expected to have
   * @return its search: the sweep itself for the first, and for the others one that only ends as
   *     the sweep does
   */
  SegmentSearch join(StoredLists stored, LvqSearcher searcher, double results, Nominees nominees) {
    assert watched == 0;
    stages.add(new ListScan(stored, searcher, nominees, buffers, stages.size()));
    expected += results;
    vectors += stored.vectors();
    innerProduct = searcher.query().geometry() == Geometry.INNER_PRODUCT;
    return stages.size() == 1 ? this : new Follower();
  }

  private final class Follower implements SegmentSearch {
    @Override
    public float promise() {
      return Float.POSITIVE_INFINITY;
    }

    @Override
    public Progress advance(float rival) {
      return gaveUp ? Progress.GAVE_UP : Progress.DONE;
    }
  }

  /** The first lists give other searches a cut. After those, nodes of graphs within it go first. */
  @Override
  public float promise() {
    return lists < 4 * MIN_LISTS && !settled ? UNAVOIDABLE : Math.min(wanted(), Float.MAX_VALUE);
  }

  /** The distance up to which a code may be a result. */
  private float wanted() {
    Nominees any = stages.getFirst().nominees;
    return Math.min(any.cut(), any.limit());
  }

  /** The bound up to which a code has to be refined. */
  private float open() {
    return wanted() + 2 * slip + doubt();
  }

  /**
   * Where results hardly stand out, all lie just within the cut, and none has room to spare for its
   * code's error. Fitted on generated sparse vectors under dense queries, whose contrast is 1.
   */
  private float doubt() {
    return Float.isFinite(margin) ? margin * (float) Math.clamp(contrast() - 0.75, 0, 0.3) : 0;
  }

  @Override
  public Progress advance(float rival) throws IOException {
    if (watched == 0) {
      rank();
    } else if (hasPassedOverSome()) {
      startAgain();
    }
    if (!settled) {
      scanRound();
      gaveUp |= sightings.size > maxOpen && sightings.count(sightings.bounds, open()) > maxOpen;
      if (gaveUp) {
        return Progress.GAVE_UP;
      }
      bar = sightings.quantile(sightings.keys, watched, bar);
      refineLikely();
      Sightings.Tally tally = sightings.tally(bar, wanted(), codes / 2);
      sightings.thin(cover(), Math.max(bar, wanted()), tally.watched());
      double allowed =
          rule.lateShare(
              new StopRule.State(
                  order.size(),
                  codes,
                  tally.watched(),
                  tally.results(),
                  (double) codes / vectors,
                  contrast()));
      excess = (tally.late() + 0.5) / (allowed * tally.watched());
      settled =
          exhausted
              || (excess <= 1
                  && lists >= MIN_LISTS
                  && Math.max(bar, wanted()) < Float.POSITIVE_INFINITY);
      if (!settled) {
        return Progress.MORE;
      }
      for (ListScan stage : stages) {
        stage.scanNearest(lastPromise, z, cover());
      }
      refineLikely();
    }
    for (float before = -1; before < slip; ) {
      before = slip;
      refine(sightings.bounds, open());
    }
    return hasPassedOverSome() ? Progress.MORE : Progress.DONE;
  }

  /** Products have no ratios, so they are taken for the worst. */
  private double contrast() {
    double contrast = wanted() / order.typical();
    return innerProduct || Double.isNaN(contrast) ? 1 : contrast;
  }

  /** The bound up to which codes are kept from now on. */
  private float cover() {
    covered = Math.min(covered, open());
    return open();
  }

  /** Codes were kept with a margin to spare, so it takes more than a little rise to start again. */
  private boolean hasPassedOverSome() {
    return wanted() + slip > covered + Math.max(RISE * Math.abs(covered), margin / 2);
  }

  private void rank() throws IOException {
    watched = Lateness.watched(expected, rule.misses());
    for (ListScan stage : stages) {
      order.add(stage.lists.lists());
    }
    for (int number = 0; number < stages.size(); number++) {
      stages.get(number).rank(order.promises(), order.firstPlace(number));
    }
    order.deal();
  }

  private void startAgain() {
    stages.forEach(ListScan::startAgain);
    order.rewind();
    remoteness.startAgain();
    sightings.clear();
    lists = 0;
    codes = 0;
    excess = Double.POSITIVE_INFINITY;
    bar = Float.POSITIVE_INFINITY;
    covered = Float.POSITIVE_INFINITY;
    exhausted = false;
    settled = false;
  }

  private void scanRound() throws IOException {
    float open = cover();
    int growth = excess > 4 ? codes : excess > 2 ? codes / 2 : codes / 4;
    long end = (long) codes + Math.min(Math.max(growth, 2 * watched), MAX_ROUND);
    while (codes < end && !exhausted && !gaveUp) {
      int taken = takeLists(end - codes);
      for (int i = 0; i < taken; i++) {
        int place = buffers.batch[i];
        ListScan stage = stageAt(place);
        lastPromise = order.promises()[place];
        int count = stage.scan(stage.listAt(place), lastPromise, z, open, bar, codes);
        margin = lists == 0 ? stage.margin : margin;
        codes += Math.min(count, stage.lists.worthOf(stage.listAt(place)));
        lists += count > 0 ? 1 : 0;
        remoteness.visit(stage.lists.sizeOf(stage.listAt(place)));
      }
      // Until there is a bar, every accepted code is sighted.
      gaveUp = bar == Float.POSITIVE_INFINITY && remoteness.favoursScans(sightings.size);
    }
  }

  /**
   * Puts the next lists into the batch, up to so many codes, and returns their number. Their waits
   * for memory overlap if they are fetched together.
   */
  private int takeLists(long wanted) {
    int[] batch = buffers.batch;
    int taken = 0;
    for (long left = Math.min(wanted, batchCodes); left > 0 && taken < batch.length; ) {
      int place = nextList();
      if (place < 0) {
        exhausted = true;
        break;
      }
      batch[taken++] = place;
      ListScan stage = stageAt(place);
      left -= stage.lists.sizeOf(stage.listAt(place));
    }
    for (int i = 0; i < taken; i++) {
      ListScan stage = stageAt(batch[i]);
      stage.prefetch(stage.listAt(batch[i]));
    }
    return taken;
  }

  /** The place of the next list that has codes and is within reach; -1 if there is none. */
  private int nextList() {
    for (int place = order.next(); place >= 0; place = order.next()) {
      ListScan stage = stageAt(place);
      int list = stage.listAt(place);
      float promise = order.promises()[place];
      if (stage.lists.sizeOf(list) == 0) {
        continue;
      } else if (Float.isNaN(reach)) {
        reach = rule.reach(stage.distance(list, promise) + stage.tolerance(list));
      } else if (promise > reach && stage.distance(list, promise) - stage.tolerance(list) > reach) {
        if (promise - stage.lists.greatestHandicap() - 2 * stage.tolerance(list) > reach) {
          break;
        }
        continue;
      }
      return place;
    }
    return -1;
  }

  private ListScan stageAt(int place) {
    return stages.get(order.stageOf(place));
  }

  /** Refines the codes that will probably move the cut. The others can wait until it is known. */
  private void refineLikely() throws IOException {
    long count = (long) expected + 2;
    for (; wanted() == Float.POSITIVE_INFINITY && count < 2L * sightings.size; count *= 2) {
      refine(
          sightings.estimates,
          sightings.quantile(sightings.estimates, (int) count, Float.POSITIVE_INFINITY));
    }
    if (sightings.count(sightings.estimates, wanted()) > count + count / 2) {
      // The cut is out of date, and the best few will rule out most of these.
      refine(sightings.estimates, sightings.quantile(sightings.estimates, (int) count, wanted()));
    }
    refine(sightings.estimates, wanted());
  }

  /** Refines the codes whose keys are within a limit. */
  private void refine(float[] keys, float limit) throws IOException {
    int found = sightings.select(keys, limit);
    for (int i = 0; i < found; i++) {
      int place = sightings.places[i];
      stages.get(sightings.stages[place]).enlist(sightings.ords[place], sightings.bounds[place]);
      sightings.markRefined(place);
    }
    for (int number = 0; number < stages.size() && found > 0; number++) {
      slip = Math.max(slip, stages.get(number).refine());
    }
  }
}
