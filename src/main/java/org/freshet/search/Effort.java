package org.freshet.search;

/** How hard a {@link SubsetKnnQuery} searches. */
public sealed interface Effort {
  /** A recall of 0.95. */
  Effort DEFAULT = new TargetRecall(0.95f);

  /**
   * As hard as it must to find this share of the true nearest on average. A segment that cannot
   * reach it through its index is scanned.
   *
   * @param recall above 0, and at most 1
   */
  record TargetRecall(float recall) implements Effort {
    /** Throws {@link IllegalArgumentException} for a value that is not allowed. */
    public TargetRecall {
      if (!(recall > 0 && recall <= 1)) {
        throw new IllegalArgumentException(
            "[target_recall] must be above 0 and at most 1 but was [" + recall + "]");
      }
    }
  }

  /**
   * A budget of work, of which an easy query uses less.
   *
   * @param count how many candidates all segments consider together; k if that is more
   */
  record Candidates(int count) implements Effort {
    /** Throws {@link IllegalArgumentException} for a value that is not allowed. */
    public Candidates {
      if (count < 1) {
        throw new IllegalArgumentException(
            "[num_candidates] must be at least 1 but was [" + count + "]");
      }
    }
  }
}
