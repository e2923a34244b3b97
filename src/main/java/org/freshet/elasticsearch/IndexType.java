package org.freshet.elasticsearch;

import java.util.List;
import java.util.Locale;
import org.freshet.codec.LvqFlatOptions;
import org.freshet.codec.LvqGraphOptions;
import org.freshet.codec.LvqOptions;
import org.freshet.codec.StageOptions;

/** The values of {@code index_options.type}, the default first, and the options of each. */
enum IndexType {
  LVQ_GRAPH {
    @Override
    StageOptions read(OptionReader options) {
      LvqGraphOptions defaults = LvqGraphOptions.DEFAULT;
      LvqOptions lvq = readLvq(options, defaults.lvq());
      options.oneOf("neighborhood", List.of("vamana"));
      return new LvqGraphOptions(
          lvq,
          options.integer("max_degree", defaults.maxDegree()),
          options.integer("build_window", defaults.buildWindow()),
          options.number("alpha", defaults.alpha()));
    }
  },

  LVQ_FLAT {
    @Override
    StageOptions read(OptionReader options) {
      return new LvqFlatOptions(readLvq(options, LvqFlatOptions.DEFAULT.lvq()));
    }
  };

  /** Reads this type's options. Their ranges are checked by the record that is returned. */
  abstract StageOptions read(OptionReader options);

  /** The name in a mapping. */
  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT);
  }

  private static LvqOptions readLvq(OptionReader options, LvqOptions defaults) {
    return new LvqOptions(
        options.integer("bits", defaults.bits()),
        options.integer("residual_bits", defaults.residualBits()),
        options.integer("means", defaults.means()),
        options.oneOf("raw_vectors", List.of(true, false)));
  }
}
