package org.freshet.inverted;

import java.nio.ByteBuffer;
import java.util.Arrays;
import org.freshet.Internal;
import org.freshet.quantize.Floats;
import org.freshet.quantize.Pq;

/**
 * A minimum spanning tree over a group of PQ codes, by Prim's algorithm. An edge weighs as much as
 * its ends have subspaces that differ. That takes quadratic time, so a stage is cut into groups of
 * near codes, and their trees together are nearly minimal.
 */
@Internal
public final class SpanningTree {
  /** The most codes in a group. */
  public static final int MAX_SIZE = 2048;

  /** The most levels below the root, which bounds the work of reading one code. */
  public static final int MAX_DEPTH = 24;

  private static final long LOW_BITS = 0x7F7F7F7F7F7F7F7FL;

  private final int[] parents;

  /** Each node comes after its parent. */
  private final int[] order;

  private final float[] radii;

  /** Links {@code codes}. The first is the root. */
  public SpanningTree(Pq pq, byte[][] codes) {
    this.parents = new int[codes.length];
    this.order = new int[codes.length];
    this.radii = new float[codes.length];
    link(codes);
    measureRadii(pq, codes);
  }

  /** The parent of a node; -1 for the root. */
  public int parent(int node) {
    return parents[node];
  }

  /** The {@code i}-th node in an order that has parents before their children. */
  public int topDown(int i) {
    return order[i];
  }

  /** The greatest distance, not squared, from a node's code to that of a descendant. */
  public float radius(int node) {
    return radii[node];
  }

  private void link(byte[][] codes) {
    int longs = Math.ceilDiv(codes[0].length, Long.BYTES);
    long[] packed = new long[codes.length * longs];
    for (int node = 0; node < codes.length; node++) {
      ByteBuffer.wrap(Arrays.copyOf(codes[node], longs * Long.BYTES))
          .asLongBuffer()
          .get(packed, node * longs, longs);
    }
    int[] weights = new int[codes.length];
    int[] depths = new int[codes.length];
    Arrays.fill(weights, Integer.MAX_VALUE);
    Arrays.setAll(order, node -> node);
    parents[0] = -1;
    // The nodes before place `done` are in the tree, and the others know their lightest edge to it.
    for (int done = 1; done < codes.length; done++) {
      int last = order[done - 1];
      int lightest = done;
      for (int place = done; place < codes.length; place++) {
        int node = order[place];
        int weight =
            depths[last] < MAX_DEPTH
                ? differences(packed, last * longs, node * longs, longs)
                : Integer.MAX_VALUE;
        if (weight < weights[node]) {
          weights[node] = weight;
          parents[node] = last;
          depths[node] = depths[last] + 1;
        }
        lightest = weights[node] < weights[order[lightest]] ? place : lightest;
      }
      int next = order[lightest];
      order[lightest] = order[done];
      order[done] = next;
    }
  }

  private static int differences(long[] packed, int a, int b, int longs) {
    int count = 0;
    for (int i = 0; i < longs; i++) {
      long xor = packed[a + i] ^ packed[b + i];
      // The sum carries any of a byte's low bits into its high one.
      count += Long.bitCount((((xor & LOW_BITS) + LOW_BITS) | xor) & ~LOW_BITS);
    }
    return count;
  }

  private void measureRadii(Pq pq, byte[][] codes) {
    // Only nodes with children are kept decoded.
    float[][] decoded = new float[codes.length][];
    float[] own = new float[pq.dims()];
    for (int node = 0; node < codes.length; node++) {
      pq.decode(codes[node], own);
      for (int above = parents[node]; above >= 0; above = parents[above]) {
        if (decoded[above] == null) {
          decoded[above] = new float[pq.dims()];
          pq.decode(codes[above], decoded[above]);
        }
        radii[above] =
            Math.max(radii[above], (float) Math.sqrt(Floats.squareDistance(own, decoded[above])));
      }
    }
  }
}
