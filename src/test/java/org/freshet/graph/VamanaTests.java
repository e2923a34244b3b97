package org.freshet.graph;

import java.io.IOException;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Deque;
import java.util.List;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.atomic.AtomicInteger;
import org.apache.lucene.tests.util.LuceneTestCase;
import org.apache.lucene.util.VectorUtil;
import org.freshet.quantize.Generated;

/** What every built graph promises, whatever the data. */
public class VamanaTests extends LuceneTestCase {
  public void testRandomVectors() throws IOException {
    int size = random().nextInt(1, 1500);
    assertSound(
        build(Generated.gaussians(random(), size, random().nextInt(1, 20)), Workers.CALLER));
  }

  public void testALatticeWhereNearlyAllDistancesTie() throws IOException {
    List<float[]> vectors = new ArrayList<>();
    for (int i = 0; i < 1024; i++) {
      float[] corner = new float[10];
      for (int bit = 0; bit < corner.length; bit++) {
        corner[bit] = (i >> bit) & 1;
      }
      vectors.add(corner);
    }
    assertSound(build(vectors, Workers.CALLER));
  }

  public void testCopiesThatTheBuilderIsNotToldOf() throws IOException {
    List<float[]> distinct = Generated.gaussians(random(), 3, 4);
    List<float[]> vectors = new ArrayList<>();
    for (int i = 0; i < 900; i++) {
      vectors.add(distinct.get(i % 3));
    }
    assertSound(build(vectors, Workers.CALLER));
  }

  public void testClustersFarApart() throws IOException {
    List<float[]> centres = Generated.gaussians(random(), 30, 32);
    List<float[]> vectors = new ArrayList<>();
    for (int i = 0; i < 1500; i++) {
      vectors.add(Generated.near(random(), centres.get(i % 30), 1e-3f));
    }
    assertSound(build(vectors, Workers.CALLER));
  }

  public void testSeveralWorkersBuildAGraphThatFindsNeighbors() throws IOException {
    List<float[]> vectors = Generated.gaussians(random(), 4000, 8);
    Graph graph;
    try (ExecutorService executor = Executors.newFixedThreadPool(3)) {
      graph =
          build(
              new GraphBuilder(16, 32, 1.2f, Neighborhood.VAMANA),
              vectors,
              new Workers(4, executor, () -> {}));
    }
    assertSound(graph);
    GraphSearcher searcher = new GraphSearcher(graph);
    int found = 0;
    for (float[] query : Generated.gaussians(random(), 100, 8)) {
      searcher.start(new ExactDistances(vectors).fromPoint(query), 20, 20);
      searcher.finish();
      float best = VectorUtil.squareDistance(query, vectors.get(searcher.window().node(0)));
      found += vectors.stream().allMatch(v -> VectorUtil.squareDistance(query, v) >= best) ? 1 : 0;
    }
    assertTrue("found " + found, found >= 95);
  }

  public void testAnAbortEndsTheBuild() {
    AtomicInteger checks = new AtomicInteger();
    Workers workers =
        new Workers(
            1,
            Runnable::run,
            () -> {
              if (checks.incrementAndGet() >= 10) {
                throw new IOException("aborted");
              }
            });
    List<float[]> vectors = Generated.gaussians(random(), 3000, 4);
    assertEquals(
        "aborted", expectThrows(IOException.class, () -> build(vectors, workers)).getMessage());
    assertEquals(10, checks.get());
  }

  private static Graph build(List<float[]> vectors, Workers workers) throws IOException {
    GraphBuilder builder =
        new GraphBuilder(
            random().nextInt(4, 33),
            random().nextInt(8, 65),
            random().nextFloat(1, 2),
            Neighborhood.values()[random().nextInt(Neighborhood.values().length)]);
    return build(builder, vectors, workers);
  }

  private static Graph build(GraphBuilder builder, List<float[]> vectors, Workers workers)
      throws IOException {
    int[] noCopies = new int[vectors.size()];
    Arrays.fill(noCopies, -1);
    return builder.build(noCopies, List.of(), () -> new ExactDistances(vectors), null, workers);
  }

  /** No loops, no edge twice, and every node reachable. */
  private static void assertSound(Graph graph) throws IOException {
    BitSet reached = new BitSet();
    Deque<Integer> pending = new ArrayDeque<>();
    for (int entry : graph.entries()) {
      reached.set(entry);
      pending.add(entry);
    }
    int[] neighbors = new int[graph.maxDegree()];
    while (!pending.isEmpty()) {
      int node = pending.pop();
      int degree = graph.neighbors(node, neighbors);
      assertEquals(degree, Arrays.stream(neighbors, 0, degree).distinct().count());
      for (int i = 0; i < degree; i++) {
        assertNotEquals(node, neighbors[i]);
        if (!reached.get(neighbors[i])) {
          reached.set(neighbors[i]);
          pending.add(neighbors[i]);
        }
      }
    }
    assertEquals(graph.size(), reached.cardinality());
  }
}
