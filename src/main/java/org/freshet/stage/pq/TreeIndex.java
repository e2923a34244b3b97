package org.freshet.stage.pq;

import java.io.IOException;
import org.apache.lucene.store.IndexInput;
import org.apache.lucene.util.Bits;
import org.freshet.inverted.SpanningTree;
import org.freshet.quantize.DistanceTable;
import org.freshet.stage.Demand;
import org.freshet.stage.Nominees;
import org.freshet.stage.SegmentSearch;
import org.freshet.stage.StageIndex;

/**
 * Walks the trees of a {@link TreeLayout}. A node's distance follows from its parent's, and the
 * triangle inequality rules whole subtrees out, so it finds what a scan of all codes would.
 */
final class TreeIndex implements StageIndex {
  private static final int BATCH = 32;

  /** The cost of each subspace of a node. Fitted on WordNet. */
  private static final double SUBSPACE_COST = 2;

  /** Keeps the rounding of distances from ruling out a node that ties. */
  private static final double MARGIN = 1 + 1e-4;

  private final int size;
  private final DistanceTable table;
  private final PqDistances ranking;
  private final TreeNode node;
  private final int[] ords = new int[BATCH];
  private final float[] distances = new float[BATCH];

  // By depth, for the node and its ancestors. Depth 0 stands above the roots.
  private final long[] subtreeEnds = new long[SpanningTree.MAX_DEPTH + 2];
  private final double[] sums = new double[subtreeEnds.length];

  /** The part of the sum that each subspace makes up. */
  private final float[][] parts;

  TreeIndex(IndexInput nodes, int size, int subspaces, DistanceTable table, PqDistances ranking) {
    this.size = size;
    this.table = table;
    this.ranking = ranking;
    this.node = new TreeNode(nodes.clone(), subspaces, size);
    this.parts = new float[subtreeEnds.length][subspaces];
    subtreeEnds[0] = nodes.length();
  }

  @Override
  public double cost(Demand demand) {
    return rangeCost();
  }

  @Override
  public SegmentSearch nearest(Demand demand, double budget, Nominees nominees) {
    return new Search(nominees);
  }

  @Override
  public double rangeCost() {
    return SUBSPACE_COST * parts[0].length * size;
  }

  @Override
  public SegmentSearch within(double budget, Nominees nominees) {
    return new Search(nominees);
  }

  private final class Search implements SegmentSearch {
    private final Nominees nominees;
    private long at;
    private int depth;

    Search(Nominees nominees) {
      this.nominees = nominees;
    }

    @Override
    public float promise() {
      return UNAVOIDABLE;
    }

    @Override
    public Progress advance(float rival) throws IOException {
      // Infinite where lengths scale the distances, which then obey no triangle inequality.
      double reach =
          Math.sqrt(Math.max(0, ranking.farthestPick(nominees.limit(), nominees.confidence())));
      Bits accept = nominees.accepted();
      int count = 0;
      for (int read = 0; read < BATCH && at < subtreeEnds[0]; read++) {
        while (at >= subtreeEnds[depth]) {
          depth--;
        }
        node.read(at);
        double sum = descend(depth++);
        ords[count] = node.ord;
        distances[count] = (float) sum;
        count += accept == null || accept.get(node.ord) ? 1 : 0;
        at = Math.sqrt(sum) > (reach + node.radius) * MARGIN ? node.subtreeEnd : node.end;
      }
      ranking.finish(ords, count, distances);
      nominees.offer(ords, distances, count);
      return at < subtreeEnds[0] ? Progress.MORE : Progress.DONE;
    }
  }

  /** Works out the node's squared distance from that of its parent, which is at this depth. */
  private double descend(int parent) {
    float[] own = parts[parent + 1];
    System.arraycopy(parts[parent], 0, own, 0, own.length);
    double sum = sums[parent];
    for (int i = 0; i < node.differences; i++) {
      int subspace = node.subspaces[i];
      float part = table.get(subspace, node.words[i]);
      part = part < Float.MAX_VALUE ? part : Float.MAX_VALUE;
      sum += (double) part - own[subspace];
      own[subspace] = part;
    }
    sums[parent + 1] = sum;
    subtreeEnds[parent + 1] = node.subtreeEnd;
    return Math.max(sum, 0);
  }
}
