package org.freshet.codec;

import java.util.Objects;

/**
 * Spanning trees over PQ codes, in which a child stores only where it differs from its parent. A
 * search finds what a scan of all the codes would.
 *
 * @param pq how the vectors are compressed
 */
public record PqTreeOptions(PqOptions pq) implements StageOptions {
  /** The options that apply where none are given. */
  public static final PqTreeOptions DEFAULT = new PqTreeOptions(PqOptions.DEFAULT);

  /** Refuses null. */
  public PqTreeOptions {
    Objects.requireNonNull(pq, "pq");
  }
}
