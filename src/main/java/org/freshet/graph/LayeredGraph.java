package org.freshet.graph;

import java.io.IOException;
import org.apache.lucene.util.hnsw.HnswGraph;
import org.freshet.Internal;
import org.freshet.quantize.Distances;
import org.freshet.quantize.Rows;

/** The lowest level of a Lucene HNSW graph, entered by way of the others. For one thread. */
@Internal
public final class LayeredGraph implements Graph {
  private final HnswGraph levels;
  private final int entry;
  private final int[] nodes = new int[Rows.MAX_BATCH];
  private final float[] nodeDistances = new float[Rows.MAX_BATCH];

  /** A view of {@code levels}, which has at least one node. */
  public LayeredGraph(HnswGraph levels) throws IOException {
    this.levels = levels;
    this.entry = levels.entryNode();
  }

  @Override
  public int size() {
    return levels.maxNodeId() + 1;
  }

  @Override
  public int maxDegree() {
    return 2 * levels.maxConn();
  }

  @Override
  public int[] entries() {
    return new int[] {entry};
  }

  /** Descends greedily. The top node stays an entry, as only it is sure to lead everywhere. */
  @Override
  public int[] entriesFor(Distances distances) throws IOException {
    int nearest = entry;
    nodes[0] = entry;
    distances.measure(nodes, 1, nodeDistances);
    float least = nodeDistances[0];
    for (int level = levels.numLevels() - 1; level > 0; ) {
      int from = nearest;
      int count = neighbors(levels, level, from, nodes);
      distances.measure(nodes, count, nodeDistances);
      for (int i = 0; i < count; i++) {
        if (nodeDistances[i] < least) {
          least = nodeDistances[i];
          nearest = nodes[i];
        }
      }
      level -= nearest == from ? 1 : 0;
    }
    return nearest == entry ? entries() : new int[] {nearest, entry};
  }

  @Override
  public int neighbors(int node, int[] neighbors) throws IOException {
    return neighbors(levels, 0, node, neighbors);
  }

  /** Writes the neighbours that a node has on a level, and counts them. */
  public static int neighbors(HnswGraph levels, int level, int node, int[] neighbors)
      throws IOException {
    levels.seek(level, node);
    int count = levels.neighborCount();
    for (int i = 0; i < count; i++) {
      neighbors[i] = levels.nextNeighbor();
    }
    return count;
  }

  /** HNSW prunes with an alpha of 1. */
  @Override
  public int strictDegree(int node) throws IOException {
    return neighbors(node, nodes);
  }

  @Override
  public void prefetch(int node) {}
}
