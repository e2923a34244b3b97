package org.freshet.stage.pq;

import java.io.IOException;
import java.util.Arrays;
import org.apache.lucene.util.NumericUtils;
import org.freshet.graph.RecallCurve;
import org.freshet.graph.RecallTally;
import org.freshet.inverted.Postings;
import org.freshet.quantize.Floats;
import org.freshet.quantize.Geometry;
import org.freshet.quantize.PreparedQuery;
import org.freshet.stage.StageOutput;

/**
 * Measures the {@link RecallCurve} of inverted lists. A sample of the stage's own vectors serve as
 * queries, and the best others that a scan of all codes finds stand for the true neighbours.
 */
final class ListCalibrator {
  private static final int QUERIES = 200;

  /** The true neighbours are taken from this many of those that are nearest by their codes. */
  private static final int RESCORED = 400;

  /** The least effort takes the size of the stage to this power, and the most takes all of it. */
  private static final double LEAST_POWER = 0.4;

  private final Lists lists;
  private final int[] listOf;
  private final ListIndex.View view;
  private final PqDistances distances;
  private final ListIndex index;
  private final Geometry geometry;
  private final StageOutput out;

  private ListCalibrator(
      Lists lists, Postings postings, PqCodes codes, ListIndex.View view, StageOutput out) {
    this.lists = lists;
    this.listOf = new int[lists.size()];
    for (int position = 0; position < listOf.length; position++) {
      listOf[postings.ords()[position]] = lists.listAt(position);
    }
    this.view = view;
    this.distances = new PqDistances(codes, lists.size(), view);
    this.index = new ListIndex(lists, view, distances);
    this.geometry = codes.geometry();
    this.out = out;
  }

  /** Writes the lists, with the curve that is measured now on {@code layout}. */
  static void write(
      Lists lists, Postings postings, PqCodes codes, ListIndex.View layout, StageOutput out)
      throws IOException {
    out.meta().writeVInt(lists.count());
    for (int list = 0; list < lists.count(); list++) {
      out.meta().writeVInt(lists.starts()[list + 1] - lists.starts()[list]);
    }
    if (lists.longest() != null) {
      out.writeFloats(lists.longest());
    }
    if (lists.count() > 1) {
      out.writeFloats(new ListCalibrator(lists, postings, codes, layout, out).measure().values());
    }
  }

  private RecallCurve measure() throws IOException {
    int[] stops = new int[RecallTally.LEVELS];
    for (int level = 0; level < stops.length; level++) {
      double power = LEAST_POWER + (1 - LEAST_POWER) * level / (stops.length - 1);
      stops[level] = (int) Math.ceil(Math.pow(lists.size(), power));
    }
    RecallTally tally = new RecallTally();
    for (int i = 0; i < QUERIES; i++) {
      int ord = (int) ((i + 0.5) / QUERIES * lists.size());
      float[] point =
          new PreparedQuery(geometry, out.similarity(), out.vectors().vectorValue(ord).clone())
              .point();
      view.from(point);
      int[] before = positionsBeforeEachList();
      tally.add(
          stops,
          Arrays.stream(neighbors(ord, point)).map(other -> before[listOf[other]]).toArray());
    }
    return tally.curve();
  }

  private int[] positionsBeforeEachList() {
    int[] before = new int[lists.count()];
    index.orderLists();
    int passed = 0;
    for (int list = index.nextList(); list >= 0; list = index.nextList()) {
      before[list] = passed;
      passed += lists.starts()[list + 1] - lists.starts()[list];
    }
    return before;
  }

  /** Best first, and without the query's own vector. */
  private int[] neighbors(int own, float[] point) throws IOException {
    Shortlist shortlist = new Shortlist(RESCORED);
    int[] ords = new int[ListIndex.BATCH];
    float[] values = new float[ListIndex.BATCH];
    index.orderLists();
    for (int list = index.nextList(); list >= 0; list = index.nextList()) {
      out.workers().checkAborted().run();
      int end = lists.starts()[list + 1];
      for (int at = lists.starts()[list]; at < end; at += ords.length) {
        int count = view.measureList(list, at, Math.min(at + ords.length, end), null, ords, values);
        distances.finish(ords, count, values);
        shortlist.offer(ords, values, count);
      }
    }
    int[] nearest = shortlist.ords();
    long[] ranked = new long[nearest.length];
    for (int i = 0; i < ranked.length; i++) {
      float[] vector = out.vectors().vectorValue(nearest[i]);
      float distance =
          distances.isInnerProduct()
              ? -Floats.dot(point, vector)
              : Floats.squareDistance(point, vector);
      ranked[i] = ((long) NumericUtils.floatToSortableInt(distance) << 32) | nearest[i];
    }
    return Arrays.stream(ranked)
        .sorted()
        .mapToInt(entry -> (int) entry)
        .filter(ord -> ord != own)
        .toArray();
  }
}
