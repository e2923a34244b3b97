package org.freshet.stage.pq;

import java.io.IOException;
import java.lang.foreign.MemorySegment;
import org.apache.lucene.store.IndexInput;
import org.apache.lucene.util.BitUtil;
import org.apache.lucene.util.Bits;
import org.freshet.inverted.Codes;
import org.freshet.quantize.DistanceTable;
import org.freshet.quantize.Pq;
import org.freshet.quantize.Rows;
import org.freshet.stage.Costs;
import org.freshet.stage.StageIndex;
import org.freshet.stage.store.StageInput;
import org.freshet.stage.store.Table;

/**
 * The layout of {@code pq_inverted}. Codes lie in the order of their ordinals, so a subset is
 * scanned without the lists, which hold only ordinals.
 *
 * <p>The lists gather around centres that PQk-means finds among the codes, as in "Reconfigurable
 * Inverted Index". Each merge clusters anew, and keeps the code words while they fit.
 *
 * @param centres the codes of the lists' centres, end to end
 */
@SuppressWarnings("ArrayRecordComponent") // Never compared.
record InvertedLayout(Table rows, Table postings, Lists lists, byte[] centres) implements PqLayout {

  static InvertedLayout read(StageInput in, PqCodes codes) throws IOException {
    Table rows = in.readTable(in.codes(), codes.pq().subspaces());
    Table postings = in.readTable(in.graph(), Table.ordBytes(in.size()));
    Lists lists = Lists.read(in, codes);
    byte[] centres = new byte[lists.count() * codes.pq().subspaces()];
    in.meta().readBytes(centres, 0, centres.length);
    return new InvertedLayout(rows, postings, lists, centres);
  }

  @Override
  public ListIndex.View newView(PqCodes codes) {
    return new InvertedView(codes.pq());
  }

  @Override
  public long codeBytes() {
    return rows.bytes();
  }

  @Override
  public long indexBytes() {
    return postings.bytes();
  }

  private final class InvertedView implements ListIndex.View {
    private final Pq pq;
    private final DistanceTable table;
    private final Rows codes = rows.rows();
    private final Codes copies = new Codes(codes);
    private final IndexInput positions = postings.input();
    private final byte[] listed = new byte[(ListIndex.BATCH + 1) * Integer.BYTES];
    private final long[] offsets = new long[Rows.MAX_BATCH];
    private final float[] rotated;
    private final DistanceTable homeTable;
    private float[] point;

    InvertedView(Pq pq) {
      this.pq = pq;
      this.homeTable = new DistanceTable(pq);
      this.table = new DistanceTable(pq);
      this.rotated = new float[pq.dims()];
    }

    @Override
    public void from(float[] point) {
      this.point = pq.rotate(point, rotated);
      table.from(this.point);
    }

    @Override
    public void measure(int[] ords, int count, float[] distances) throws IOException {
      MemorySegment memory = codes.fetch(ords, count, offsets);
      for (int i = 0; i < count; i++) {
        distances[i] = table.distance(memory, offsets[i]);
      }
    }

    @Override
    public int measureList(int list, int from, int to, Bits accept, int[] ords, float[] distances)
        throws IOException {
      int ordBytes = postings.rowBytes();
      positions.seek((long) from * ordBytes);
      positions.readBytes(listed, 0, (to - from) * ordBytes);
      int count = 0;
      for (int i = 0; i < to - from; i++) {
        ords[count] = (int) BitUtil.VH_LE_INT.get(listed, i * ordBytes) & Table.ordMask(ordBytes);
        count += accept == null || accept.get(ords[count]) ? 1 : 0;
      }
      measure(ords, count, distances);
      return count;
    }

    @Override
    public float centreDistance(int list) {
      return table.distance(centres, list * pq.subspaces());
    }

    /** A writer goes by a vector's code, not by the vector. */
    @Override
    public int homeList() {
      byte[] code = new byte[pq.subspaces()];
      pq.encode(point, code, new float[Pq.WORDS]);
      float[] decoded = new float[pq.dims()];
      pq.decode(code, decoded);
      homeTable.from(decoded);
      int home = 0;
      float least = Float.POSITIVE_INFINITY;
      for (int list = 0; list < lists.count(); list++) {
        float distance = homeTable.distance(centres, list * pq.subspaces());
        home = distance < least ? list : home;
        least = Math.min(distance, least);
      }
      return home;
    }

    @Override
    public void read(int ord, byte[] code) throws IOException {
      copies.read(ord, code);
    }

    @Override
    public double scanCost() {
      return Costs.LOOKUP * pq.subspaces();
    }

    @Override
    public double centreCost() {
      return scanCost();
    }

    @Override
    public StageIndex newIndex(PqDistances ranking) {
      return lists.count() == 1 ? null : new ListIndex(lists, this, ranking);
    }
  }
}
