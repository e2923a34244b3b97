package org.freshet.stage.pq;

import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.ValueLayout;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.apache.lucene.util.Bits;
import org.freshet.quantize.ClusterTree;
import org.freshet.quantize.ClusterTree.Node;
import org.freshet.quantize.DistanceTable;
import org.freshet.quantize.Floats;
import org.freshet.quantize.Norms;
import org.freshet.quantize.Pq;
import org.freshet.quantize.Rows;
import org.freshet.stage.Costs;
import org.freshet.stage.StageIndex;
import org.freshet.stage.store.StageInput;
import org.freshet.stage.store.Table;

/**
 * The layout of {@code ivfadc}. A row lies in its list, and codes the vector's difference {@code r}
 * from the list's centre {@code c}. With the root's centre {@code m},
 *
 * <pre>|q - c - r|² = |q - c|² + |q - m - r|² - |q - m|² + 2 &lt;c - m, r&gt;</pre>
 *
 * <p>and the last term is in the row, so one distance table serves all lists.
 *
 * @param positions for each ordinal, where its row is
 */
record ResidualLayout(ClusterTree tree, Table rows, Table positions, Lists lists)
    implements PqLayout {
  static int rowBytes(Pq pq, int size) {
    return pq.subspaces() + Float.BYTES + Table.ordBytes(size);
  }

  static ResidualLayout read(StageInput in, PqCodes codes) throws IOException {
    ClusterTree tree = new ClusterTree(readNode(in, 0));
    Table rows = in.readTable(in.codes(), rowBytes(codes.pq(), in.size()));
    Table positions = in.readTable(in.graph(), Table.ordBytes(in.size()));
    Lists lists = Lists.read(in, codes);
    if (lists.count() != tree.leaves().size()) {
      throw in.corrupt(lists.count() + " lists have " + tree.leaves().size() + " centres");
    }
    return new ResidualLayout(tree, rows, positions, lists);
  }

  private static Node readNode(StageInput in, int depth) throws IOException {
    float[] centre = in.readFloats(in.field().getVectorDimension());
    int count =
        in.readBounded("a cluster's parts", 0, depth < ClusterTree.MAX_DEPTH ? in.size() : 0);
    List<Node> children = new ArrayList<>();
    while (children.size() < count) {
      children.add(readNode(in, depth + 1));
    }
    return new Node(centre, children);
  }

  @Override
  public ListIndex.View newView(PqCodes codes) {
    return new ResidualView(codes.pq());
  }

  @Override
  public double offsetLength() {
    return Norms.of(tree.root().centre());
  }

  @Override
  public long codeBytes() {
    return rows.bytes();
  }

  @Override
  public long indexBytes() {
    return positions.bytes();
  }

  private final class ResidualView implements ListIndex.View {
    private final Pq pq;
    private final DistanceTable table;
    private final Rows codes = rows.rows();
    private final Rows places = positions.rows();
    private final int ordMask = Table.ordMask(positions.rowBytes());
    private final List<float[]> centres = tree.leaves();
    private final int[] batch = new int[Rows.MAX_BATCH];
    private final long[] offsets = new long[Rows.MAX_BATCH];
    private final float[] centred;
    private final float[] rotated;

    /** NaN where it has not been needed yet. */
    private final float[] centreDistances = new float[lists.count()];

    private float[] point;
    private float fromRoot;

    ResidualView(Pq pq) {
      this.pq = pq;
      this.table = new DistanceTable(pq);
      this.centred = new float[pq.dims()];
      this.rotated = new float[pq.dims()];
    }

    @Override
    public void from(float[] point) {
      this.point = point;
      System.arraycopy(point, 0, centred, 0, centred.length);
      subtract(tree.root().centre(), centred);
      float[] cut = pq.rotate(centred, rotated);
      fromRoot = Floats.dot(cut, cut);
      table.from(cut);
      Arrays.fill(centreDistances, Float.NaN);
    }

    @Override
    public float centreDistance(int list) {
      if (Float.isNaN(centreDistances[list])) {
        centreDistances[list] = Floats.squareDistance(point, centres.get(list));
      }
      return centreDistances[list];
    }

    @Override
    public int homeList() {
      return tree.assign(point);
    }

    private float distance(int list, MemorySegment memory, long row) {
      return (centreDistance(list) - fromRoot)
          + table.distance(memory, row)
          + memory.get(Rows.FLOAT, row + pq.subspaces());
    }

    private MemorySegment fetch(int[] ords, int count) throws IOException {
      MemorySegment memory = places.fetch(ords, count, offsets);
      for (int i = 0; i < count; i++) {
        batch[i] = memory.get(Rows.INT, offsets[i]) & ordMask;
      }
      return codes.fetch(batch, count, offsets);
    }

    @Override
    public void measure(int[] ords, int count, float[] distances) throws IOException {
      MemorySegment memory = fetch(ords, count);
      for (int i = 0; i < count; i++) {
        distances[i] = distance(lists.listAt(batch[i]), memory, offsets[i]);
      }
    }

    @Override
    public int measureList(int list, int from, int to, Bits accept, int[] ords, float[] distances)
        throws IOException {
      for (int i = 0; i < to - from; i++) {
        batch[i] = from + i;
      }
      MemorySegment memory = codes.fetch(batch, to - from, offsets);
      int count = 0;
      for (int i = 0; i < to - from; i++) {
        ords[count] = memory.get(Rows.INT, offsets[i] + pq.subspaces() + Float.BYTES) & ordMask;
        if (accept == null || accept.get(ords[count])) {
          distances[count++] = distance(list, memory, offsets[i]);
        }
      }
      return count;
    }

    @Override
    public void read(int ord, byte[] code) throws IOException {
      MemorySegment memory = fetch(new int[] {ord}, 1);
      MemorySegment.copy(memory, ValueLayout.JAVA_BYTE, offsets[0], code, 0, code.length);
    }

    @Override
    public double scanCost() {
      return Costs.READ + Costs.LOOKUP * pq.subspaces();
    }

    @Override
    public double centreCost() {
      return Costs.ofBytes(Float.BYTES * pq.dims());
    }

    @Override
    public StageIndex newIndex(PqDistances ranking) {
      return lists.count() == 1 ? null : new ListIndex(lists, this, ranking);
    }
  }

  static void subtract(float[] offset, float[] point) {
    for (int dim = 0; dim < point.length; dim++) {
      point[dim] -= offset[dim];
    }
  }
}
