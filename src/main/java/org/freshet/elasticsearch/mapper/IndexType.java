package org.freshet.elasticsearch.mapper;

import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import org.freshet.codec.AutoOptions;
import org.freshet.codec.HnswOptions;
import org.freshet.codec.IvfAdcOptions;
import org.freshet.codec.LvqFlatOptions;
import org.freshet.codec.LvqGraphOptions;
import org.freshet.codec.LvqListsOptions;
import org.freshet.codec.LvqOptions;
import org.freshet.codec.PqInvertedOptions;
import org.freshet.codec.PqOptions;
import org.freshet.codec.PqTreeOptions;
import org.freshet.codec.StageOptions;
import org.freshet.graph.Neighborhood;

/** The values of {@code index_options.type}, the default first, and the options of each. */
enum IndexType {
  AUTO {
    @Override
    StageOptions read(OptionReader options) {
      return new AutoOptions(readLvq(options, AutoOptions.DEFAULT.lvq()));
    }
  },

  LVQ_LISTS {
    @Override
    StageOptions read(OptionReader options) {
      return new LvqListsOptions(
          readLvq(options, LvqListsOptions.DEFAULT.lvq()), readLists(options));
    }
  },

  LVQ_GRAPH {
    @Override
    StageOptions read(OptionReader options) {
      LvqGraphOptions defaults = LvqGraphOptions.DEFAULT;
      LvqOptions lvq = readLvq(options, defaults.lvq());
      Neighborhood neighborhood = options.oneOf("neighborhood", List.of(Neighborhood.values()));
      // A logarithm of links, and as many back, outgrow the default degree.
      boolean logarithmic =
          neighborhood == Neighborhood.LOG || neighborhood == Neighborhood.LOG_SAT;
      return new LvqGraphOptions(
          lvq,
          options.integer("max_degree", (logarithmic ? 2 : 1) * defaults.maxDegree()),
          options.integer("build_window", defaults.buildWindow()),
          options.number("alpha", defaults.alpha()),
          neighborhood);
    }
  },

  LVQ_FLAT {
    @Override
    StageOptions read(OptionReader options) {
      return new LvqFlatOptions(readLvq(options, LvqFlatOptions.DEFAULT.lvq()));
    }
  },

  PQ_INVERTED {
    @Override
    StageOptions read(OptionReader options) {
      return new PqInvertedOptions(readPq(options), readLists(options));
    }
  },

  IVFADC {
    @Override
    StageOptions read(OptionReader options) {
      return new IvfAdcOptions(readPq(options), readLists(options));
    }
  },

  PQ_TREE {
    @Override
    StageOptions read(OptionReader options) {
      return new PqTreeOptions(readPq(options));
    }
  },

  HNSW {
    @Override
    StageOptions read(OptionReader options) {
      HnswOptions hnsw =
          new HnswOptions(
              options.integer("m", HnswOptions.DEFAULT.m()),
              options.integer("ef_construction", HnswOptions.DEFAULT.efConstruction()));
      // The stock type of this name has these too.
      options.keep("flat_index_threshold");
      options.keep("on_disk_rescore");
      return hnsw;
    }
  };

  private static final Set<String> GRAPH_OPTIONS =
      Set.of("neighborhood", "max_degree", "build_window", "alpha");

  /** The type of {@code index_options} that name none. An option of graphs implies a graph. */
  static IndexType impliedBy(Map<?, ?> options) {
    if (GRAPH_OPTIONS.stream().anyMatch(options::containsKey)) {
      return LVQ_GRAPH;
    }
    return AUTO;
  }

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

  private static PqOptions readPq(OptionReader options) {
    return new PqOptions(
        options.countOrAuto("subspaces", PqOptions.MAX_SUBSPACES),
        options.oneOf("rotate", List.of(false, true)));
  }

  private static int readLists(OptionReader options) {
    return options.countOrAuto("lists", PqInvertedOptions.MAX_LISTS);
  }
}
