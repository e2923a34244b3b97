package org.freshet.stage.pq;

import java.io.IOException;
import java.util.Arrays;
import org.apache.lucene.index.CorruptIndexException;
import org.apache.lucene.store.IndexInput;
import org.apache.lucene.util.BitUtil;
import org.apache.lucene.util.packed.PackedInts;
import org.freshet.inverted.SpanningTree;
import org.freshet.quantize.DistanceTable;
import org.freshet.quantize.Pq;
import org.freshet.stage.Costs;
import org.freshet.stage.StageIndex;
import org.freshet.stage.store.StageInput;
import org.freshet.stage.store.Table;

/**
 * The layout of {@code pq_tree}: trees whose nodes lie depth first, each with only the subspaces
 * where its code differs from its parent's.
 *
 * @param links for each ordinal, where its node is and which is its parent
 */
record TreeLayout(IndexInput nodes, Table links, int size) implements PqLayout {
  private static final int MAX_VINT_BYTES = 5;

  static int maxNodeBytes(int subspaces) {
    return Integer.BYTES
        + MAX_VINT_BYTES
        + Short.BYTES
        + Math.ceilDiv(subspaces, Byte.SIZE)
        + subspaces;
  }

  static int offsetBytes(long length) {
    return Math.ceilDiv(PackedInts.bitsRequired(length), Byte.SIZE);
  }

  static TreeLayout read(StageInput in, PqCodes codes) throws IOException {
    long start = in.meta().readVLong();
    long length = in.meta().readVLong();
    if (length > in.codes().length() - start) {
      throw in.corrupt("trees at " + start + " end beyond " + in.codes());
    }
    Table links = in.readTable(in.graph(), offsetBytes(length) + Table.ordBytes(in.size()));
    return new TreeLayout(in.codes().slice("trees", start, length), links, in.size());
  }

  @Override
  public View newView(PqCodes codes) {
    return new TreeView(codes.pq());
  }

  @Override
  public long codeBytes() {
    return nodes.length();
  }

  @Override
  public long indexBytes() {
    return links.bytes();
  }

  private final class TreeView implements View {
    private final Pq pq;
    private final DistanceTable table;
    private final TreeNode node;
    private final IndexInput linkInput = links.input();
    private final byte[] link = new byte[2 * Long.BYTES];
    private final int offsetBytes = offsetBytes(nodes.length());
    private final long offsetMask = -1L >>> (Long.SIZE - Byte.SIZE * offsetBytes);
    private final int ordMask = Table.ordMask(Table.ordBytes(size));
    private final float[] rotated;
    private final byte[] rebuilt;
    private final boolean[] known;

    TreeView(Pq pq) {
      this.pq = pq;
      this.table = new DistanceTable(pq);
      this.node = new TreeNode(nodes.clone(), pq.subspaces(), size);
      this.rotated = new float[pq.dims()];
      this.rebuilt = new byte[pq.subspaces()];
      this.known = new boolean[pq.subspaces()];
    }

    @Override
    public void from(float[] point) {
      table.from(pq.rotate(point, rotated));
    }

    @Override
    public void measure(int[] ords, int count, float[] distances) throws IOException {
      for (int i = 0; i < count; i++) {
        read(ords[i], rebuilt);
        distances[i] = table.distance(rebuilt, 0);
      }
    }

    /** Goes up towards the root until every subspace has been seen. */
    @Override
    public void read(int ord, byte[] code) throws IOException {
      Arrays.fill(known, false);
      int missing = known.length;
      int at = ord;
      for (int depth = 0; missing > 0; depth++) {
        if (depth > SpanningTree.MAX_DEPTH) {
          throw new CorruptIndexException("the code of vector " + ord + " has no root", nodes);
        }
        linkInput.seek((long) at * links.rowBytes());
        linkInput.readBytes(link, 0, links.rowBytes());
        node.read((long) BitUtil.VH_LE_LONG.get(link, 0) & offsetMask);
        at = (int) BitUtil.VH_LE_INT.get(link, offsetBytes) & ordMask;
        for (int i = 0; i < node.differences; i++) {
          int subspace = node.subspaces[i];
          code[subspace] = known[subspace] ? code[subspace] : node.words[i];
          missing -= known[subspace] ? 0 : 1;
          known[subspace] = true;
        }
      }
    }

    @Override
    public double scanCost() {
      // A code is put together from the nodes of several ancestors.
      return 8 * Costs.LOOKUP * pq.subspaces();
    }

    @Override
    public StageIndex newIndex(PqDistances ranking) {
      return new TreeIndex(nodes, size, pq.subspaces(), table, ranking);
    }
  }
}
