package org.freshet.codec;

/** How a search walks a graph. Other index types ignore it. */
public sealed interface Traversal {
  /** The traversal that applies where none is given. */
  Traversal DEFAULT = new BestFirst();

  /** Always expands the nearest node that is left. */
  record BestFirst() implements Traversal {}

  /**
   * Moves a beam of nodes forward a step at a time, and repeats that until the results stop
   * improving. If it ends short of its candidates or of a target recall, best-first search goes on.
   *
   * @param size the nodes in the beam, 1 to 1,024
   */
  record Beam(int size) implements Traversal {
    /** Throws {@link IllegalArgumentException} for a size that is not allowed. */
    public Beam {
      OptionChecks.between("traversal.size", size, 1, 1024);
    }
  }

  /**
   * Climbs greedily from random nodes, then expands the results best-first.
   *
   * @param restarts how many climbs, 1 to 1,024
   */
  record HillClimb(int restarts) implements Traversal {
    /** Throws {@link IllegalArgumentException} for a number that is not allowed. */
    public HillClimb {
      OptionChecks.between("traversal.restarts", restarts, 1, 1024);
    }
  }
}
