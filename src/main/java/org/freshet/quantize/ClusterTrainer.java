package org.freshet.quantize;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.Function;
import org.apache.lucene.index.FloatVectorValues;
import org.apache.lucene.util.IntsRefBuilder;
import org.freshet.Internal;
import org.freshet.quantize.ClusterTree.Node;

/**
 * Makes a {@link ClusterTree} of about so many leaves for a set of vectors, anew or from another.
 */
@Internal
public final class ClusterTrainer {
  private static final int SAMPLE_PER_LEAF = 48;
  private static final int MAX_CHILDREN = 32;

  /** A leaf is split above this many times the mean size, and joins a sibling below this share. */
  private static final double GROWN = 1.75;

  private static final double SHRUNKEN = 0.3;

  private final FloatVectorValues vectors;
  private final SplittableRandom random;
  private final int[] sample;
  private final double leafSize;

  /** For {@code vectors}, which are not empty. */
  public ClusterTrainer(FloatVectorValues vectors, int leaves) throws IOException {
    this.vectors = vectors;
    this.random = new SplittableRandom(vectors.size());
    this.sample = TrainingSample.of(vectors, SAMPLE_PER_LEAF * leaves, random);
    this.leafSize = Math.max(1, (double) sample.length / leaves);
  }

  /** The same for vectors on the heap. */
  public ClusterTrainer(List<float[]> vectors, int leaves) throws IOException {
    this(FloatVectorValues.fromFloats(vectors, vectors.getFirst().length), leaves);
  }

  /** A new tree. */
  public ClusterTree train() throws IOException {
    return new ClusterTree(divide(sample, 0));
  }

  /**
   * The same tree with its grown clusters split, its shrunken ones joined, and its centres moved.
   */
  public ClusterTree update(ClusterTree old) throws IOException {
    // Moved centres can send vectors past the leaves that were just made for them, and into others.
    return revise(revise(old));
  }

  private ClusterTree revise(ClusterTree old) throws IOException {
    IntsRefBuilder[] members = new IntsRefBuilder[old.leaves().size()];
    Arrays.setAll(members, _ -> new IntsRefBuilder());
    for (int ord : sample) {
      members[old.assign(vectors.vectorValue(ord))].append(ord);
    }
    return new ClusterTree(revise(old.root(), leaf -> members[old.numberOf(leaf)], 0));
  }

  /** The node that takes the place of one, or null if none of the sample is left in it. */
  private Node revise(Node node, Function<Node, IntsRefBuilder> members, int depth)
      throws IOException {
    int[] ords = toArray(gather(node, members, new IntsRefBuilder()));
    if (ords.length == 0) {
      return null;
    } else if (ords.length <= (node.isLeaf() ? GROWN : 1) * leafSize) {
      return new Node(mean(ords), List.of());
    } else if (node.isLeaf()) {
      return divide(ords, depth);
    }
    joinShrunken(node.children(), members);
    List<Node> children = new ArrayList<>();
    for (Node child : node.children()) {
      Node revised = revise(child, members, depth + 1);
      if (revised != null) {
        children.add(revised);
      }
    }
    return children.size() == 1 ? children.getFirst() : new Node(mean(ords), children);
  }

  private Node divide(int[] ords, int depth) throws IOException {
    int leaves = (int) Math.round(ords.length / leafSize);
    if (leaves <= 1 || depth == ClusterTree.MAX_DEPTH) {
      return new Node(mean(ords), List.of());
    }
    boolean last = leaves <= MAX_CHILDREN;
    int count = last ? leaves : Math.min(MAX_CHILDREN, (int) Math.sqrt(leaves));
    float[][] centres = new KMeans(vectors, ords).centres(count, random);
    IntsRefBuilder[] parts = new IntsRefBuilder[centres.length];
    Arrays.setAll(parts, _ -> new IntsRefBuilder());
    for (int ord : ords) {
      parts[KMeans.nearest(centres, vectors.vectorValue(ord))].append(ord);
    }
    List<Node> children = new ArrayList<>();
    for (IntsRefBuilder part : parts) {
      if (part.length() > 0 && part.length() < ords.length) {
        children.add(
            last ? new Node(mean(toArray(part)), List.of()) : divide(toArray(part), depth + 1));
      }
    }
    return new Node(mean(ords), children);
  }

  /** Moves the members of each shrunken leaf to the nearest sibling that is a leaf too. */
  private void joinShrunken(List<Node> siblings, Function<Node, IntsRefBuilder> members) {
    List<Node> leaves = new ArrayList<>(siblings.stream().filter(Node::isLeaf).toList());
    for (int i = leaves.size() - 1; i >= 0 && leaves.size() > 1; i--) {
      IntsRefBuilder own = members.apply(leaves.get(i));
      if (own.length() < SHRUNKEN * leafSize) {
        float[] centre = leaves.remove(i).centre();
        float[][] others = leaves.stream().map(Node::centre).toArray(float[][]::new);
        appendAll(own, members.apply(leaves.get(KMeans.nearest(others, centre))));
        own.clear();
      }
    }
  }

  private static IntsRefBuilder gather(
      Node node, Function<Node, IntsRefBuilder> members, IntsRefBuilder all) {
    if (node.isLeaf()) {
      appendAll(members.apply(node), all);
    }
    node.children().forEach(child -> gather(child, members, all));
    return all;
  }

  private float[] mean(int[] ords) throws IOException {
    return new KMeans(vectors, ords).centres(1, random)[0];
  }

  private static int[] toArray(IntsRefBuilder ords) {
    return Arrays.copyOf(ords.ints(), ords.length());
  }

  private static void appendAll(IntsRefBuilder from, IntsRefBuilder to) {
    for (int i = 0; i < from.length(); i++) {
      to.append(from.intAt(i));
    }
  }
}
