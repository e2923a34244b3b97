package org.freshet.stage.lists;

import java.util.ArrayList;
import org.apache.lucene.util.ArrayUtil;
import java.util.Arrays;
import java.io.IOException;
import java.util.List;
import org.freshet.stage.lvq.LvqSearcher;
import org.freshet.stage.Nominees;
import org.freshet.stage.SegmentSearch;
import org.freshet.quantize.SignBlock;
/**
 * Scans the lists of any number of stages in one order, that of their promise, and has LVQ refine the
 * codes that their error leaves open.
 *
 * <p>It needs no calibration to know when to end. It goes in rounds that grow, and watches when its
 * best codes turned up. Once few of them came from the later half, as few again are still to come.
 */
final class Sweep implements SegmentSearch {
  /** A round is at most this long, so that a timeout is seen. */
  private static final int MAX_ROUND = 1 << 16;

  /** With fewer lists, "the later half" means little. */
  private static final int MIN_LISTS = 4;

  /** The sweep starts again if the distance that counts has risen by more than this share. */
  private static final float RISE = 0.01f;

  private final SweepBuffers buffers;
  private final Sightings sightings;
  private final Thoroughness thoroughness;
  private final List<ListScan> stages = new ArrayList<>();

  /** Where each stage's lists start among the places of the queue; null until they are ranked. */
  private int[] firstPlaces;

  private double expected;
  private int watched;
  private int lists;
  private int scanned;

  /** The bound of the last of the watched codes. */
  private float bar = Float.POSITIVE_INFINITY;

  /** Codes beyond this distance may have been passed over. */
  private float covered = Float.POSITIVE_INFINITY;

  private boolean settled;

  Sweep(SweepBuffers buffers, Thoroughness thoroughness) {
    this.buffers = buffers;
    this.sightings = buffers.sightings;
    this.thoroughness = thoroughness;
  }

  /**
   * Takes in a stage, before any work is done.
   *
   * @param results how many it is expected to have
   * @return whether it is the first
   */
  boolean join(StoredLists stored, LvqSearcher codes, double results, Nominees nominees) {
    assert firstPlaces == null;
    stages.add(new ListScan(stored, codes, nominees, buffers, stages.size()));
    expected += results;
    return stages.size() == 1;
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

  @Override
  public Progress advance(float rival) throws IOException {
    if (firstPlaces == null) {
      rank();
    } else if (wanted() > covered + RISE * Math.abs(covered)) {
      startAgain();
    }
    if (!settled) {
      boolean more = scanRound();
      bar = sightings.quantile(sightings.bounds, watched, bar);
      refineLikely();
      covered = Math.min(covered, wanted());
      sightings.keepUpTo(Math.max(bar, wanted()));
      settled = !more || fewCameLate();
      if (!settled) {
        return Progress.MORE;
      }
    }
    refine(0.5f, Float.POSITIVE_INFINITY);
    refine(1, Float.POSITIVE_INFINITY);
    Tune.n1 += scanned; Tune.n2 += lists; scanned = 0; lists = 0;
    return Progress.DONE;
  }

  private void rank() throws IOException {
    buffers.startQuery();
    watched = thoroughness.watched(expected);
    firstPlaces = new int[stages.size()];
    int blocks = 0;
    for (ListScan stage : stages) {
      blocks += SignBlock.blocksFor(stage.lists.lists());
    }
    buffers.queue.reserve(blocks * SignBlock.CODES);
    buffers.stageOfBlock = ArrayUtil.growNoCopy(buffers.stageOfBlock, blocks);
    for (int number = 0, block = 0; number < stages.size(); number++) {
      int end = block + SignBlock.blocksFor(stages.get(number).lists.lists());
      firstPlaces[number] = block * SignBlock.CODES;
      Arrays.fill(buffers.stageOfBlock, block, end, number);
      stages.get(number).rank(buffers.queue.promises, firstPlaces[number]);
      block = end;
    }
    buffers.queue.deal(blocks * SignBlock.CODES);
  }

  private void startAgain() {
    stages.forEach(ListScan::startAgain);
    buffers.queue.rewind();
    sightings.size = 0;
    lists = 0;
    scanned = 0;
    bar = Float.POSITIVE_INFINITY;
    covered = Float.POSITIVE_INFINITY;
    settled = false;
  }

  /** Returns whether any lists are left. */
  private boolean scanRound() throws IOException {
    ListQueue queue = buffers.queue;
    float limit = Math.max(bar, wanted());
    covered = Math.min(covered, wanted());
    long end = (long) scanned + Math.clamp((long) (scanned * (growth - 1)), watched, Math.max(watched, MAX_ROUND));
    while (scanned < end) {
      int place = queue.peek();
      if (place < 0) {
        return false;
      }
      queue.pop();
      int number = buffers.stageOfBlock[place / SignBlock.CODES];
      ListScan stage = stages.get(number);
      int list = place - firstPlaces[number];
      int count = list < stage.lists.lists() ? stage.scan(list, queue.promises[place], thoroughness.z(), limit, scanned) : 0;
      scanned += count;
      lists += count > 0 ? 1 : 0;
    }
    Tune.n3++;
    return true;
  }

  private float growth = 2;

  /** Refines the codes that will probably move the cut. The others can wait until it is known. */
  private void refineLikely() throws IOException {
    int count = (int) Math.ceil(expected) + 2;
    for (; wanted() == Float.POSITIVE_INFINITY && count < 2L * sightings.size; count *= 2) {
      refine(0, sightings.quantile(sightings.estimates, count, Float.POSITIVE_INFINITY));
    }
    refine(Tune.j, bar);
  }

  /**
   * Refines the codes that lie within what is wanted, if their estimates are too great by a share
   * of their margins.
   */
  private void refine(float share, float greatestBound) throws IOException {
    float wanted = wanted();
    float[] keys = wanted == Float.POSITIVE_INFINITY ? sightings.estimates : sightings.bounds;
    int[] ords = sightings.ords;
    for (int i = 0; i < sightings.size; i++) {
      float key = share * sightings.bounds[i] + (1 - share) * sightings.estimates[i];
      if (key <= wanted & ords[i] >= 0 & keys[i] <= greatestBound) {
        stages.get(sightings.stages[i]).enlist(ords[i]);
        ords[i] = ~ords[i];
        Tune.n4++;
      }
    }
    for (ListScan stage : stages) {
      stage.refine();
    }
  }

  private boolean fewCameLate() {
    float wanted = wanted();
    int all = 0;
    int late = 0;
    for (int i = 0; i < sightings.size; i++) {
      // Nested vectors and a deferred filter can put more within the cut than are watched.
      int counts = sightings.bounds[i] <= bar | sightings.estimates[i] <= wanted ? 1 : 0;
      all += counts;
      late += sightings.times[i] > scanned / 2 ? counts : 0;
    }
    if (Tune.l > 0) { growth = 1.1f; return scanned > 400 / thoroughness.lateShare(); }
 double excess = (late + 0.5) / (thoroughness.lateShare() * all * Math.pow(scanned / 10000.0, Tune.m));
    growth = excess > 4 ? 2 : excess > 2 ? 1.5f : Tune.i;
    return lists >= MIN_LISTS && wanted < Float.POSITIVE_INFINITY && excess <= 1;
  }
}
