package org.freshet.stage.pq;

import java.io.IOException;
import org.apache.lucene.store.IndexInput;
import org.apache.lucene.util.Bits;
import org.freshet.inverted.SpanningTree;
import org.freshet.quantize.DistanceTable;
import org.freshet.stage.BestFirst;
import org.freshet.stage.Candidates;
import org.freshet.stage.Confidence;
import org.freshet.stage.Costs;
import org.freshet.stage.Demand;
import org.freshet.stage.StageIndex;
import org.freshet.stage.Threshold;
import org.freshet.stage.Watchlist;

/**
 * Walks the trees of a {@link TreeLayout}. A node's distance follows from its parent's, and the
 * triangle inequality rules whole subtrees out, so it finds what a scan of all codes would.
 */
final class TreeIndex implements StageIndex {
  private static final int BATCH = 32;

  /** All its work is owed, so the policy that it names has no say. */
  private static final Family FAMILY =
      new Family(
          "pq",
          (members, context) ->
              new BestFirst(
                  members.stream()
                      .map(
                          m ->
                              ((TreeIndex) m.index())
                              .new Traversal(m, context.threshold(), context.watchlist()))
                      .toList(),
                  context));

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
  public Family family() {
    return FAMILY;
  }

  /** Each subspace of a node is looked up, copied and replaced. */
  @Override
  public double cost(Demand demand) {
    return 3 * Costs.LOOKUP * parts[0].length * size;
  }

  @Override
  public double budget(Demand demand) {
    return Double.POSITIVE_INFINITY;
  }

  /** One query's way through the nodes, in their order in the file. */
  private final class Traversal implements BestFirst.Cursor {
    private final Candidates candidates;
    private final float confidence;
    private final Threshold threshold;
    private final Watchlist watchlist;
    private long at;
    private int depth;

    Traversal(Member member, Threshold threshold, Watchlist watchlist) {
      this.candidates = member.candidates();
      this.confidence = Confidence.rough(member.demand().goal());
      this.threshold = threshold;
      this.watchlist = watchlist;
    }

    @Override
    public double ownMisses() {
      return 1;
    }

    @Override
    public int size() {
      return size;
    }

    @Override
    public boolean isStarting() {
      return false;
    }

    @Override
    public boolean hasNext() {
      return at < subtreeEnds[0];
    }

    @Override
    public float next() {
      return 0;
    }

    @Override
    public boolean isOwed() {
      return true;
    }

    @Override
    public void step() throws IOException {
      // Infinite where lengths scale the distances, which then obey no triangle inequality.
      double reach = Math.sqrt(Math.max(0, ranking.farthestPick(threshold.get(), confidence)));
      Bits accept = candidates.accepted();
      int count = 0;
      for (int read = 0; read < BATCH && hasNext(); read++) {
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
      candidates.offer(ords, distances, count);
      watchlist.advance(BATCH);
    }

    /** It was chosen at the price of all its nodes, and has no reason to give up. */
    @Override
    public double cost() {
      return 0;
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
