package org.freshet.inverted;

import java.util.Arrays;
import java.util.stream.IntStream;
import org.apache.lucene.tests.util.LuceneTestCase;
import org.freshet.quantize.Pq;

/** Trees over PQ codes. */
public class SpanningTreeTests extends LuceneTestCase {
  public void testATreeTooSmallToBeCutIsMinimal() {
    // Lengths on both sides of a long, which is what codes are compared in.
    for (int subspaces : new int[] {1, 7, 8, 9, 20}) {
      byte[][] codes = alikeCodes(SpanningTree.MAX_DEPTH + 1, subspaces);
      SpanningTree tree = new SpanningTree(GeneratedCodes.pq(random(), subspaces), codes);
      assertSpans(tree, codes.length);
      int weight =
          IntStream.range(1, codes.length)
              .map(node -> differences(codes[node], codes[tree.parent(node)]))
              .sum();
      assertEquals(leastWeight(codes), weight);
    }
  }

  public void testAChainOfCodesIsCutAtTheGreatestDepth() {
    int size = 3 * SpanningTree.MAX_DEPTH;
    byte[][] codes = new byte[size][size];
    for (int node = 0; node < size; node++) {
      Arrays.fill(codes[node], 0, node, (byte) 1);
    }
    SpanningTree tree = new SpanningTree(GeneratedCodes.pq(random(), size), codes);
    assertEquals(SpanningTree.MAX_DEPTH, assertSpans(tree, size));
  }

  public void testARadiusReachesTheFarthestDescendantAndNoFurther() {
    Pq pq = GeneratedCodes.pq(random(), 10);
    byte[][] codes = alikeCodes(200, 10);
    SpanningTree tree = new SpanningTree(pq, codes);
    assertSpans(tree, codes.length);
    for (int i = 0; i < codes.length; i++) {
      int node = i;
      double farthest =
          IntStream.range(0, codes.length)
              .filter(other -> pathUp(tree, other).anyMatch(above -> above == node))
              .mapToDouble(other -> GeneratedCodes.squaredDistance(pq, codes[node], codes[other]))
              .max()
              .orElseThrow();
      assertEquals(Math.sqrt(farthest), tree.radius(node), 1e-4);
    }
  }

  public void testALoneCodeIsARootWithoutARadius() {
    SpanningTree tree = new SpanningTree(GeneratedCodes.pq(random(), 3), alikeCodes(1, 3));
    assertEquals(0, assertSpans(tree, 1));
    assertEquals(0, tree.radius(0), 0);
  }

  /** Their bytes take few values, of which some differ in the highest or the lowest bit alone. */
  private static byte[][] alikeCodes(int count, int subspaces) {
    byte[] values = {0, 1, (byte) 0x80, (byte) 0xFF};
    byte[][] codes = new byte[count][subspaces];
    for (byte[] code : codes) {
      for (int i = 0; i < subspaces; i++) {
        code[i] = values[random().nextInt(values.length)];
      }
    }
    return codes;
  }

  /** Asserts that each node comes once and after its parent, and returns the greatest depth. */
  private static int assertSpans(SpanningTree tree, int size) {
    assertEquals(0, tree.topDown(0));
    assertEquals(-1, tree.parent(0));
    boolean[] seen = new boolean[size];
    seen[0] = true;
    int depth = 0;
    for (int i = 1; i < size; i++) {
      int node = tree.topDown(i);
      assertTrue(seen[tree.parent(node)] && !seen[node]);
      seen[node] = true;
      depth = Math.max(depth, (int) pathUp(tree, node).count() - 1);
    }
    assertTrue(depth <= SpanningTree.MAX_DEPTH);
    return depth;
  }

  private static IntStream pathUp(SpanningTree tree, int node) {
    return IntStream.iterate(node, at -> at >= 0, tree::parent);
  }

  private static int differences(byte[] a, byte[] b) {
    return (int) IntStream.range(0, a.length).filter(i -> a[i] != b[i]).count();
  }

  /** By Kruskal's algorithm. */
  private static int leastWeight(byte[][] codes) {
    int[] parts = IntStream.range(0, codes.length).toArray();
    int sum = 0;
    for (int weight = 0; weight <= codes[0].length; weight++) {
      for (int a = 0; a < codes.length; a++) {
        for (int b = 0; b < a; b++) {
          int kept = parts[a];
          int lost = parts[b];
          if (kept != lost && differences(codes[a], codes[b]) == weight) {
            Arrays.setAll(parts, i -> parts[i] == lost ? kept : parts[i]);
            sum += weight;
          }
        }
      }
    }
    return sum;
  }
}
