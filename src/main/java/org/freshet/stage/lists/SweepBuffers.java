package org.freshet.stage.lists;

import java.util.ArrayList;
import java.util.List;
import org.freshet.quantize.RandomRotation;
import org.freshet.quantize.Rows;
import org.freshet.quantize.SignTable;

/** What a sweep works in. A searcher keeps it from one query to the next; it refers to no stage. */
final class SweepBuffers {
  /** Room for more open codes, as a wide range needs, is not kept. */
  private static final int MAX_KEPT = 1 << 13;

  final ListOrder order = new ListOrder();
  OpenCodes open = new OpenCodes();

  /** The places of the lists that are fetched together. */
  final int[] batch = new int[32];

  final long[] offset = new long[1];
  final int[] places = new int[Rows.MAX_BATCH];
  final float[] bounds = new float[Rows.MAX_BATCH];

  private final RandomRotation rotation;
  private final float[] zero;

  /** The first is that of the stages whose origin is zero. */
  private final List<SignTable> tables = new ArrayList<>();

  private int ownTables;
  private boolean commonIsFilled;

  SweepBuffers(int dims) {
    this.rotation = new RandomRotation(dims);
    this.zero = new float[dims];
  }

  void startQuery() {
    order.clear();
    ownTables = 0;
    commonIsFilled = false;
    open = open.ords.length > MAX_KEPT ? new OpenCodes() : open;
    open.size = 0;
  }

  /** The table of a query's difference from an origin, which is null for zero. */
  SignTable tableFor(float[] query, float[] origin) {
    int place = origin == null ? 0 : ++ownTables;
    while (tables.size() <= place) {
      tables.add(new SignTable(RandomRotation.padded(zero.length)));
    }
    if (origin != null || !commonIsFilled) {
      tables.get(place).from(rotation.apply(query, origin == null ? zero : origin));
      commonIsFilled |= origin == null;
    }
    return tables.get(place);
  }
}
