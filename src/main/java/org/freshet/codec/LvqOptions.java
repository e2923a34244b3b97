package org.freshet.codec;

import java.util.List;
import org.freshet.stage.lvq.LvqParameters;

/**
 * How vectors are compressed by locally-adaptive vector quantization.
 *
 * @param bits bits a dimension of the first level, which searches run on: 4 or 8
 * @param residualBits bits a dimension of the second level, which re-ranks: 4 or 8; with 0 the raw
 *     floats re-rank
 * @param means how many k-means centres the vectors are coded against at most, 1 to 256
 * @param rawVectors whether the floats are stored too. Without them a reader gives back each vector
 *     rounded to about {@code bits + residualBits} bits, which must be at least 12, and under
 *     cosine at unit length. Indexing or merging that vector again does not round it further.
 */
public record LvqOptions(int bits, int residualBits, int means, boolean rawVectors) {
  /** The options that apply where none are given. */
  public static final LvqOptions DEFAULT = new LvqOptions(4, 0, 1, true);

  private static final int MIN_BITS_WITHOUT_RAW_VECTORS = 12;

  /** The default where the second level has to stand in for the floats. */
  private static final int RESIDUAL_BITS_WITHOUT_RAW_VECTORS = 8;

  /** Throws {@link IllegalArgumentException} for a value that is not allowed. */
  public LvqOptions {
    OptionChecks.oneOf("bits", bits, 4, 8);
    OptionChecks.oneOf("residual_bits", residualBits, 0, 4, 8);
    OptionChecks.between("means", means, 1, 256);
    if (!rawVectors && bits + residualBits < MIN_BITS_WITHOUT_RAW_VECTORS) {
      throw new IllegalArgumentException(
          "[raw_vectors] can be false only if [bits] and [residual_bits] add up to at least %s, but they are [%s] and [%s]"
              .formatted(MIN_BITS_WITHOUT_RAW_VECTORS, bits, residualBits));
    }
  }

  LvqParameters parameters() {
    return new LvqParameters(bits, residualBits, means, rawVectors);
  }

  static LvqOptions parse(OptionSource source) {
    int bits = source.integer("bits", DEFAULT.bits);
    boolean raw = source.oneOf("raw_vectors", List.of(true, false));
    return new LvqOptions(
        bits,
        source.integer(
            "residual_bits", raw ? DEFAULT.residualBits : RESIDUAL_BITS_WITHOUT_RAW_VECTORS),
        source.integer("means", DEFAULT.means),
        raw);
  }
}
