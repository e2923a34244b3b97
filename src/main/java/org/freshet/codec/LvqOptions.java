package org.freshet.codec;

/**
 * How vectors are compressed by locally-adaptive vector quantization.
 *
 * @param bits bits a dimension of the first level, which searches run on: 4 or 8
 * @param residualBits bits a dimension of the second level, which re-ranks: 4 or 8; with 0 the raw
 *     floats re-rank
 * @param means how many k-means centres the vectors are coded against at most, 1 to 256
 */
public record LvqOptions(int bits, int residualBits, int means) {
  /** The options that apply where none are given. */
  public static final LvqOptions DEFAULT = new LvqOptions(4, 8, 1);

  /** Throws {@link IllegalArgumentException} for a value that is not allowed. */
  public LvqOptions {
    OptionChecks.oneOf("bits", bits, 4, 8);
    OptionChecks.oneOf("residual_bits", residualBits, 0, 4, 8);
    OptionChecks.between("means", means, 1, 256);
  }
}
