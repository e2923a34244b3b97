package org.freshet.stage.lists;

import java.util.ArrayList;
import java.util.List;
import org.apache.lucene.util.ArrayUtil;
import org.freshet.quantize.RandomRotation;
import org.freshet.quantize.Rows;
import org.freshet.quantize.SignTable;

/** What a sweep works in. A searcher keeps it from one query to the next; it refers to no stage. */
final class SweepBuffers {
  /** Room for more codes, as a wide range needs, is not kept. */
  private static final int MAX_KEPT = 1 << 13;

  final ListOrder order = new ListOrder();
  OpenCodes open = new OpenCodes();
  RunBatch batch = new RunBatch();

  /** By the number of a list among those of all codebooks: the distance of its centroid. */
  float[] distances = new float[0];

  /** The same for a scan of rows: a code's error, over its factor. */
  float[] marginsByFactor = new float[0];

  final long[] offsets = new long[Rows.MAX_BATCH];
  final int[] ords = new int[Rows.MAX_BATCH];
  final long[] offset = new long[1];
  final int[] places = new int[Rows.MAX_BATCH];
  final float[] bounds = new float[Rows.MAX_BATCH];

  private final RandomRotation rotation;
  private final float[] zero;

  /** The first is that of the codebooks whose origin is zero. */
  private final List<SignTable> tables = new ArrayList<>();

  private int ownTables;
  private boolean commonIsFilled;

  /** For codebooks of the dimensions and the format version of this one. */
  SweepBuffers(Codebook any) {
    int dims = any.header().mean().length;
    this.rotation = any.isOfVersion1() ? RandomRotation.ofVersion1(dims) : new RandomRotation(dims);
    this.zero = new float[dims];
  }

  /** Starts on a query of so many lists. */
  void startQuery(int lists) {
    distances = ArrayUtil.grow(distances, lists);
    order.clear();
    ownTables = 0;
    commonIsFilled = false;
    open = open.ords.length > MAX_KEPT ? new OpenCodes() : open;
    open.size = 0;
    batch = batch.capacity() > MAX_KEPT ? new RunBatch() : batch;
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
