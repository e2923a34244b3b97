package org.freshet.bench.suite;

import java.io.IOException;
import java.util.List;
import java.util.stream.Stream;
import org.freshet.bench.contender.Contender;
import org.freshet.bench.contender.Layout;
import org.freshet.bench.run.BuiltIndex;
import org.freshet.bench.run.Run;
import org.freshet.tools.data.Dataset;

/**
 * Freshet's graph against itself, with one choice of LVQ changed at a time and the rest at
 * defaults.
 */
public final class AblationSuite implements Suite {
  @Override
  public void run(Run run) throws IOException {
    for (Dataset data : run.data(Run.REAL_DATA)) {
      compare(run, "means", data, "means=1", "means=10", "means=100", "means=256");
      compare(
          run,
          "bits",
          data,
          "bits=4:residual_bits=8",
          "bits=4:residual_bits=4",
          "bits=4:residual_bits=0",
          "bits=8:residual_bits=0");
    }
  }

  private static void compare(Run run, String choice, Dataset data, String... variants)
      throws IOException {
    List<Contender> contenders =
        Stream.of(variants)
            .map(options -> Contender.parse("freshet:type=lvq_graph:" + options))
            .toList();
    List<BuiltIndex> indexes = run.build(contenders, data, Layout.SINGLE);
    SearchSuite.compare(run, choice + "_search", indexes, Layout.SINGLE, List.of(1));
    BuildSuite.compare(run, choice + "_build", indexes, Layout.SINGLE);
    BytesSuite.compare(run, choice + "_bytes", data, indexes);
  }
}
