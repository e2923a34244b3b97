package org.freshet.graph;

import java.io.IOException;
import java.util.HashSet;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.function.BooleanSupplier;
import org.apache.lucene.util.Bits;
import org.freshet.Internal;
import org.freshet.quantize.Rows;

/**
 * Other ways through a graph than best-first. They run on a {@link Walk} that has been started,
 * which keeps what they find and can go on from there. For one search.
 */
@Internal
public final class LocalSearch implements Walk.Observer {
  private final Walk walk;
  private final Walk.Observer observer;
  private final Bits accept;
  private final int width;
  private final SearchWindow results = new SearchWindow();

  /** The nodes of the last batch, nearest first. */
  private final SearchWindow met = new SearchWindow();

  private final int[] nodes = new int[Rows.MAX_BATCH];

  /**
   * A search that must observe the start of the walk, and passes on what it sees.
   *
   * @param accept the nodes that count as results, or null for all
   * @param width how many results it keeps
   */
  public LocalSearch(Walk walk, Walk.Observer observer, Bits accept, int width) {
    this.walk = walk;
    this.observer = observer;
    this.accept = accept;
    this.width = width;
  }

  @Override
  public void measured(int[] batch, float[] distances, int count) throws IOException {
    met.clear();
    for (int i = 0; i < count; i++) {
      long entry = SearchWindow.entry(batch[i], distances[i]);
      met.insert(entry);
      if (distances[i] < cut() && (accept == null || accept.get(batch[i]))) {
        results.insert(entry);
        results.keep(width);
      }
    }
    observer.measured(batch, distances, count);
  }

  /** Whether it has as many results as it keeps. */
  public boolean isFull() {
    return results.size() == width;
  }

  private float cut() {
    return results.distance(width - 1);
  }

  /**
   * Beam search: each step replaces the beam with the nearest of its nodes' new neighbours. When
   * none of those is a result, it starts again from the best results not yet explored, until that
   * brings no improvement.
   *
   * @param stop is asked before each step
   */
  public void beam(int size, BooleanSupplier stop) throws IOException {
    Set<Integer> explored = new HashSet<>();
    float before;
    do {
      before = cut();
      SearchWindow beam = new SearchWindow();
      for (int i = 0; i < results.size() && beam.size() < size; i++) {
        if (!explored.contains(results.node(i))) {
          beam.insert(SearchWindow.entry(results.node(i), results.distance(i)));
        }
      }
      while (beam.size() > 0 && !stop.getAsBoolean()) {
        beam = advance(beam, size, explored);
      }
    } while (cut() < before);
  }

  private SearchWindow advance(SearchWindow beam, int size, Set<Integer> explored)
      throws IOException {
    SearchWindow next = new SearchWindow();
    for (int i = 0; i < beam.size(); i++) {
      explored.add(beam.node(i));
      explore(beam.node(i));
      for (int j = 0; j < met.size() && met.distance(j) <= cut(); j++) {
        next.insert(SearchWindow.entry(met.node(j), met.distance(j)));
      }
      next.keep(size);
    }
    return next;
  }

  /**
   * Iterated hill climbing: from each of so many nodes, which are random but always the same, moves
   * to the nearest new neighbour while that is an improvement.
   *
   * @param stop is asked before each climb
   */
  public void climb(int climbs, BooleanSupplier stop) throws IOException {
    SplittableRandom random = new SplittableRandom(walk.graph().size());
    for (int climb = 0; climb < climbs && !stop.getAsBoolean(); climb++) {
      nodes[0] = random.nextInt(walk.graph().size());
      walk.meet(nodes, 1, this);
      for (float reached = Float.POSITIVE_INFINITY; met.distance(0) < reached; ) {
        reached = met.distance(0);
        explore(met.node(0));
      }
    }
  }

  private void explore(int node) throws IOException {
    walk.meet(nodes, walk.graph().neighbors(node, nodes), this);
  }
}
