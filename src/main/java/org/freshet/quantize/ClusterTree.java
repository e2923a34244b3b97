package org.freshet.quantize;

import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.IdentityHashMap;
import java.util.List;
import org.freshet.Internal;

/** A coarse quantizer: a tree of k-means centres, whose leaves are numbered from left to right. */
@Internal
public final class ClusterTree {
  /** The most levels below the root. */
  public static final int MAX_DEPTH = 32;

  /** A vector is looked for under this many nodes of each level. */
  private static final int BEAM = 4;

  /** A cluster, and the clusters that it is divided into. */
  @SuppressWarnings("ArrayRecordComponent") // Compared by identity alone.
  public record Node(float[] centre, List<Node> children) {
    boolean isLeaf() {
      return children.isEmpty();
    }
  }

  private final Node root;
  private final List<float[]> leaves = new ArrayList<>();
  private final IdentityHashMap<Node, Integer> numbers = new IdentityHashMap<>();

  /** The tree under {@code root}. */
  public ClusterTree(Node root) {
    this.root = root;
    number(root);
  }

  private void number(Node node) {
    if (node.isLeaf()) {
      numbers.put(node, leaves.size());
      leaves.add(node.centre());
    }
    node.children().forEach(this::number);
  }

  /** The cluster of all vectors. */
  public Node root() {
    return root;
  }

  /** The centres of the leaves, by their numbers. */
  public List<float[]> leaves() {
    return Collections.unmodifiableList(leaves);
  }

  int numberOf(Node leaf) {
    return numbers.get(leaf);
  }

  /** The number of the leaf that a vector belongs to: the nearest, or nearly so. */
  public int assign(float[] vector) {
    record Measured(Node node, float distance) {}
    Measured best = null;
    List<Node> level = List.of(root);
    while (!level.isEmpty()) {
      List<Measured> inner = new ArrayList<>();
      for (Node node : level) {
        Measured measured = new Measured(node, Floats.squareDistance(vector, node.centre()));
        if (!node.isLeaf()) {
          inner.add(measured);
        } else if (best == null || measured.distance() < best.distance()) {
          best = measured;
        }
      }
      inner.sort(Comparator.comparingDouble(Measured::distance));
      level = new ArrayList<>();
      for (Measured near : inner.subList(0, Math.min(BEAM, inner.size()))) {
        level.addAll(near.node().children());
      }
    }
    return numberOf(best.node());
  }
}
