package org.freshet.stage.walk;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import org.apache.lucene.search.DocIdSetIterator;
import org.apache.lucene.store.RandomAccessInput;
import org.apache.lucene.util.BitUtil;
import org.apache.lucene.util.hnsw.HnswGraph;
import org.freshet.Internal;
import org.freshet.graph.Graph;
import org.freshet.graph.LayeredGraph;
import org.freshet.quantize.Rows;
import org.freshet.stage.StageOutput;
import org.freshet.stage.store.StageInput;
import org.freshet.stage.store.Table;

/**
 * The levels of an HNSW graph in a file. A row is a node's ordinal and then its neighbours; the
 * lowest level, which has every node, leaves the former out.
 *
 * @param sizes the number of nodes on each level
 */
@Internal
public record StoredLevels(int m, int entry, List<Integer> sizes, List<Table> tables) {
  /** The lowest level has twice as many neighbours, which are measured in one batch. */
  public static final int MAX_M = Rows.MAX_BATCH / 2;

  private static final int MAX_LEVELS = 64;

  public static void write(Graph lowest, HnswGraph levels, StageOutput out) throws IOException {
    int ordBytes = Table.ordBytes(lowest.size());
    int[] neighbors = new int[Rows.MAX_BATCH];
    out.meta().writeVInt(levels.maxConn());
    out.meta().writeVInt(levels.entryNode());
    out.meta().writeVInt(levels.numLevels());
    for (int level = 0; level < levels.numLevels(); level++) {
      HnswGraph.NodesIterator nodes = levels.getSortedNodes(level);
      out.meta().writeVInt(nodes.size());
      Table.start(out.graph(), out.meta());
      int slots = slots(level, levels.maxConn());
      int first = level == 0 ? 0 : 1;
      byte[] row = new byte[slots * ordBytes + Integer.BYTES];
      while (nodes.hasNext()) {
        int node = nodes.nextInt();
        int degree =
            level == 0
                ? lowest.neighbors(node, neighbors)
                : LayeredGraph.neighbors(levels, level, node, neighbors);
        for (int slot = 0; slot < slots; slot++) {
          int i = slot - first;
          BitUtil.VH_LE_INT.set(row, slot * ordBytes, i >= 0 && i < degree ? neighbors[i] : node);
        }
        out.graph().writeBytes(row, slots * ordBytes);
      }
      Table.end(out.graph());
    }
  }

  public static StoredLevels read(StageInput in) throws IOException {
    int m = in.readBounded("m", 2, MAX_M);
    int entry = in.readBounded("the entry node", 0, in.size() - 1);
    int count = in.readBounded("the number of levels", 1, MAX_LEVELS);
    List<Integer> sizes = new ArrayList<>();
    List<Table> tables = new ArrayList<>();
    for (int level = 0; level < count; level++) {
      sizes.add(in.readBounded("a level's size", level == 0 ? in.size() : 1, in.size()));
      tables.add(
          in.readTable(in.graph(), sizes.getLast(), slots(level, m) * Table.ordBytes(in.size())));
    }
    return new StoredLevels(m, entry, sizes, tables);
  }

  private static int slots(int level, int m) {
    return level == 0 ? 2 * m : m + 1;
  }

  public long bytes() {
    return tables.stream().mapToLong(Table::bytes).sum();
  }

  /** A view for one thread. */
  public HnswGraph view() throws IOException {
    List<RandomAccessInput> inputs = new ArrayList<>();
    for (Table table : tables) {
      inputs.add(table.randomAccess());
    }
    return new View(inputs);
  }

  private final class View extends HnswGraph {
    private final List<RandomAccessInput> inputs;
    private final int ordBytes = Table.ordBytes(sizes.getFirst());
    private final int[] neighbors = new int[2 * m];
    private int degree;
    private int next;

    View(List<RandomAccessInput> inputs) {
      this.inputs = inputs;
    }

    private int slot(int level, int row, int slot) throws IOException {
      long at = ((long) row * slots(level, m) + slot) * ordBytes;
      return inputs.get(level).readInt(at) & Table.ordMask(ordBytes);
    }

    private int rowOf(int level, int node) throws IOException {
      int low = 0;
      for (int high = sizes.get(level); high - low > 1; ) {
        int middle = (low + high) >>> 1;
        if (slot(level, middle, 0) <= node) {
          low = middle;
        } else {
          high = middle;
        }
      }
      return low;
    }

    @Override
    public void seek(int level, int node) throws IOException {
      int row = level == 0 ? node : rowOf(level, node);
      degree = 0;
      next = 0;
      for (int slot = level == 0 ? 0 : 1; slot < slots(level, m); slot++) {
        neighbors[degree] = slot(level, row, slot);
        if (neighbors[degree] == node) {
          return;
        }
        degree++;
      }
    }

    @Override
    public int nextNeighbor() {
      return next < degree ? neighbors[next++] : DocIdSetIterator.NO_MORE_DOCS;
    }

    @Override
    public int neighborCount() {
      return degree;
    }

    @Override
    public NodesIterator getNodesOnLevel(int level) throws IOException {
      if (level == 0) {
        return new DenseNodesIterator(size());
      }
      int[] nodes = new int[sizes.get(level)];
      for (int row = 0; row < nodes.length; row++) {
        nodes[row] = slot(level, row, 0);
      }
      return new ArrayNodesIterator(nodes);
    }

    @Override
    public int size() {
      return sizes.getFirst();
    }

    @Override
    public int numLevels() {
      return sizes.size();
    }

    @Override
    public int maxConn() {
      return m;
    }

    @Override
    public int entryNode() {
      return entry;
    }
  }
}
