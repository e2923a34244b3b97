package org.freshet.codec;

import java.util.List;
import org.freshet.Internal;
import org.freshet.stage.pq.PqParameters;

/**
 * How vectors are compressed by product quantization.
 *
 * @param subspaces the bytes of a code, up to 1,024 and never more than the dimensions; 0 takes an
 *     eighth of the dimensions, but at least 16
 * @param rotate whether to learn a rotation first, which is optimized product quantization
 */
public record PqOptions(int subspaces, boolean rotate) {
  /** The options that apply where none are given. */
  public static final PqOptions DEFAULT = new PqOptions(0, false);

  /** The most subspaces. */
  public static final int MAX_SUBSPACES = PqParameters.MAX_SUBSPACES;

  /** Throws {@link IllegalArgumentException} for a value that is not allowed. */
  public PqOptions {
    OptionChecks.between("subspaces", subspaces, 0, MAX_SUBSPACES);
  }

  /** The subspaces that vectors of so many dimensions get. */
  @Internal
  public int subspacesFor(int dims) {
    return Math.min(dims, subspaces > 0 ? subspaces : Math.max(16, Math.ceilDiv(dims, 8)));
  }

  PqParameters parameters(int dims) {
    return new PqParameters(subspacesFor(dims), rotate);
  }

  static PqOptions parse(OptionSource source) {
    return new PqOptions(
        source.countOrAuto("subspaces", MAX_SUBSPACES),
        source.oneOf("rotate", List.of(false, true)));
  }
}
