package org.freshet.codec;

import org.freshet.stage.walk.StoredLevels;

/**
 * Lucene's HNSW graph over the floats.
 *
 * @param m the most neighbours on an upper level, 2 to 128; the lowest level has twice as many
 * @param efConstruction how many candidates a vector's neighbours are chosen from, 8 to 3,200
 */
public record HnswOptions(int m, int efConstruction) implements StageOptions {
  /** The options that apply where none are given, which are Lucene's. */
  public static final HnswOptions DEFAULT = new HnswOptions(16, 100);

  /** Throws {@link IllegalArgumentException} for a value that is not allowed. */
  public HnswOptions {
    OptionChecks.between("m", m, 2, StoredLevels.MAX_M);
    OptionChecks.between("ef_construction", efConstruction, 8, 3200);
  }

  static HnswOptions parse(OptionSource source) {
    HnswOptions options =
        new HnswOptions(
            source.integer("m", DEFAULT.m),
            source.integer("ef_construction", DEFAULT.efConstruction));
    // The stock type of this name has these too.
    source.keep("flat_index_threshold");
    source.keep("on_disk_rescore");
    return options;
  }
}
