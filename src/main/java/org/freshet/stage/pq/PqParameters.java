package org.freshet.stage.pq;

import org.freshet.Internal;

/**
 * How a stage's vectors are coded.
 *
 * @param subspaces the bytes of a code, at most the dimensions
 * @param rotate whether to learn a rotation first
 */
@Internal
public record PqParameters(int subspaces, boolean rotate) {
  /** The most subspaces. */
  public static final int MAX_SUBSPACES = 1024;
}
