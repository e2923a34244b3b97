package org.freshet.graph;

import java.io.IOException;
import java.util.SplittableRandom;
import java.util.function.BooleanSupplier;
import org.apache.lucene.internal.hppc.IntHashSet;
import org.freshet.Internal;
import org.freshet.quantize.Rows;

/**
 * Other ways through a graph than best-first. They run on a {@link GraphSearcher} that has been
 * started, which keeps what they find and can go on from there. For one thread.
 */
@Internal
public final class LocalSearch {
  private final GraphSearcher searcher;
  private final int size;
  private final SearchWindow beam = new SearchWindow();
  private final SearchWindow nextBeam = new SearchWindow();
  private final IntHashSet explored = new IntHashSet();
  private final int[] nodes = new int[Rows.MAX_BATCH];
  private final float[] distances = new float[Rows.MAX_BATCH];

  /** For a searcher of a graph of {@code size} nodes. */
  public LocalSearch(GraphSearcher searcher, int size) {
    this.searcher = searcher;
    this.size = size;
  }

  /**
   * Beam search: each step replaces the beam with the nearest of its nodes' new neighbours. When
   * none of those is a result, it starts again from the best results not yet explored, until that
   * brings no improvement.
   *
   * @param goOn is asked before each step, and ends the search by returning false
   */
  public void beam(int width, BooleanSupplier goOn) throws IOException {
    explored.clear();
    float before;
    do {
      before = searcher.cut();
      SearchWindow results = searcher.window();
      beam.clear();
      for (int i = 0; i < results.size() && beam.size() < width; i++) {
        if (!explored.contains(results.node(i))) {
          beam.insert(SearchWindow.entry(results.node(i), results.distance(i)));
        }
      }
      while (beam.size() > 0 && goOn.getAsBoolean()) {
        advance(width);
      }
    } while (searcher.cut() < before);
  }

  private void advance(int width) throws IOException {
    nextBeam.clear();
    for (int i = 0; i < beam.size(); i++) {
      explored.add(beam.node(i));
      int count = searcher.explore(beam.node(i), nodes, distances);
      for (int j = 0; j < count; j++) {
        if (distances[j] <= searcher.cut() && distances[j] < nextBeam.distance(width - 1)) {
          nextBeam.insert(SearchWindow.entry(nodes[j], distances[j]));
          nextBeam.keep(width);
        }
      }
    }
    beam.clear();
    for (int i = 0; i < nextBeam.size(); i++) {
      beam.insert(SearchWindow.entry(nextBeam.node(i), nextBeam.distance(i)));
    }
  }

  /**
   * Iterated hill climbing: from each of so many nodes, which are random but always the same, moves
   * to the nearest new neighbour while that is an improvement.
   *
   * @param goOn is asked before each climb, and ends the search by returning false
   */
  public void climb(int restarts, BooleanSupplier goOn) throws IOException {
    SplittableRandom random = new SplittableRandom(size);
    for (int restart = 0; restart < restarts && goOn.getAsBoolean(); restart++) {
      nodes[0] = random.nextInt(size);
      float reached = Float.POSITIVE_INFINITY;
      for (int count = searcher.meet(nodes, 1, distances); count > 0; ) {
        int nearest = 0;
        for (int i = 1; i < count; i++) {
          nearest = distances[i] < distances[nearest] ? i : nearest;
        }
        if (distances[nearest] >= reached) {
          break;
        }
        reached = distances[nearest];
        count = searcher.explore(nodes[nearest], nodes, distances);
      }
    }
  }
}
