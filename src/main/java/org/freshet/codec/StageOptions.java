package org.freshet.codec;

/**
 * Which index a new segment gets, and how it is built. Reading needs no options: each segment
 * describes itself, so segments written under different options live side by side.
 */
public sealed interface StageOptions
    permits AutoOptions,
        LvqListsOptions,
        LvqGraphOptions,
        LvqFlatOptions,
        PqInvertedOptions,
        IvfAdcOptions,
        PqTreeOptions,
        HnswOptions,
        RawListsOptions {
  /** Whether the floats are stored beside the codes. */
  default boolean rawVectors() {
    return true;
  }
}
