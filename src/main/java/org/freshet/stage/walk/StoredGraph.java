package org.freshet.stage.walk;

import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.util.List;
import org.apache.lucene.util.BitUtil;
import org.freshet.Internal;
import org.freshet.graph.Graph;
import org.freshet.graph.GraphBuilder;
import org.freshet.graph.Neighborhood;
import org.freshet.graph.SourceGraph;
import org.freshet.quantize.Rows;
import org.freshet.stage.StageOutput;
import org.freshet.stage.store.StageInput;
import org.freshet.stage.store.Table;

/** A graph in a file. Rows have one size, so a node's neighbours are a single read away. */
@Internal
public final class StoredGraph {
  /** A scan of fewer codes than this is about as quick as the narrowest walk. */
  public static final int MIN_SIZE = 1024;

  private final int size;
  private final GraphBuilder builtBy;
  private final int maxDegree;
  private final int[] entries;
  private final Calibration calibration;
  private final Table table;
  private final Table strictDegrees;

  private StoredGraph(int maxDegree, StageInput in) throws IOException {
    this.size = in.size();
    this.maxDegree = maxDegree;
    int window = in.meta().readVInt();
    float alpha = in.readFloat();
    Neighborhood neighborhood = in.readOneOf("the neighborhood", List.of(Neighborhood.values()));
    this.builtBy = new GraphBuilder(maxDegree, window, alpha, neighborhood);
    this.entries = new int[in.readBounded("the number of entry nodes", 1, size)];
    for (int i = 0; i < entries.length; i++) {
      entries[i] = in.readBounded("an entry node", 0, size - 1);
    }
    this.calibration = Calibration.read(in.meta());
    this.table = in.readTable(in.graph(), maxDegree * Table.ordBytes(size));
    this.strictDegrees = in.readTable(in.graph(), 1);
  }

  /** Records that the stage has no graph. */
  public static void writeNone(StageOutput out) throws IOException {
    out.meta().writeVInt(0);
  }

  @SuppressWarnings("EnumOrdinal") // That order is part of the format.
  public static void write(
      Graph graph, GraphBuilder builtBy, Calibration calibration, StageOutput out)
      throws IOException {
    out.meta().writeVInt(graph.maxDegree());
    out.meta().writeVInt(builtBy.window());
    out.meta().writeInt(Float.floatToIntBits(builtBy.alpha()));
    out.meta().writeVInt(builtBy.neighborhood().ordinal());
    out.meta().writeVInt(graph.entries().length);
    for (int entry : graph.entries()) {
      out.meta().writeVInt(entry);
    }
    calibration.write(out.meta());
    Table.start(out.graph(), out.meta());
    int ordBytes = Table.ordBytes(graph.size());
    int[] neighbors = new int[graph.maxDegree()];
    byte[] row = new byte[neighbors.length * ordBytes + Integer.BYTES];
    for (int node = 0; node < graph.size(); node++) {
      int degree = graph.neighbors(node, neighbors);
      for (int i = 0; i < neighbors.length; i++) {
        BitUtil.VH_LE_INT.set(row, i * ordBytes, i < degree ? neighbors[i] : node);
      }
      out.graph().writeBytes(row, neighbors.length * ordBytes);
    }
    Table.end(out.graph());
    Table.start(out.graph(), out.meta());
    for (int node = 0; node < graph.size(); node++) {
      out.graph().writeByte((byte) Math.min(graph.strictDegree(node), 255));
    }
    Table.end(out.graph());
  }

  /** The graph, or null if the stage has none. */
  public static StoredGraph read(StageInput in) throws IOException {
    int maxDegree = in.readBounded("the maximum degree", 0, Rows.MAX_BATCH);
    return maxDegree == 0 ? null : new StoredGraph(maxDegree, in);
  }

  public int size() {
    return size;
  }

  public Calibration calibration() {
    return calibration;
  }

  public long bytes() {
    return table.bytes() + strictDegrees.bytes();
  }

  /** This graph as a merge sees it. */
  public SourceGraph asSource(int[] newOrds) {
    return new SourceGraph(this::view, newOrds, builtBy);
  }

  /** A view for one thread. */
  public Graph view() {
    return new View();
  }

  private final class View implements Graph {
    private final Rows rows = table.rows();
    private final Rows strictRows = strictDegrees.rows();
    private final int ordBytes = Table.ordBytes(size);
    private final int ordMask = Table.ordMask(ordBytes);
    private final int[] oneNode = new int[1];
    private final long[] oneOffset = new long[1];

    @Override
    public int size() {
      return size;
    }

    @Override
    public int maxDegree() {
      return maxDegree;
    }

    @Override
    public int[] entries() {
      return entries;
    }

    @Override
    public int neighbors(int node, int[] neighbors) throws IOException {
      oneNode[0] = node;
      MemorySegment memory = rows.fetch(oneNode, 1, oneOffset);
      long at = oneOffset[0];
      for (int i = 0; i < maxDegree; i++, at += ordBytes) {
        int neighbor = memory.get(Rows.INT, at) & ordMask;
        if (neighbor == node) {
          return i;
        }
        neighbors[i] = neighbor;
      }
      return maxDegree;
    }

    @Override
    public int strictDegree(int node) throws IOException {
      oneNode[0] = node;
      return strictRows.fetch(oneNode, 1, oneOffset).get(Rows.INT, oneOffset[0]) & 0xFF;
    }

    @Override
    public void prefetch(int node) {
      rows.prefetch(node);
    }
  }
}
