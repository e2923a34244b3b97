package org.freshet.bench.suite;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import org.freshet.bench.contender.Contender;
import org.freshet.bench.contender.Layout;
import org.freshet.bench.run.BuiltIndex;
import org.freshet.bench.run.Options;
import org.freshet.bench.run.Run;
import org.freshet.tools.data.Dataset;

/** Queries a second at equal recall, without a node. */
public final class SearchSuite implements Suite {
  @Override
  public void run(Run run) throws IOException {
    List<String> defaults = new ArrayList<>(Contender.TYPES);
    defaults.add(1, "subset_knn");
    List<Contender> contenders = run.options().contenders(defaults);
    for (Dataset data : run.data(Run.REAL_DATA)) {
      for (Layout layout : run.options().layouts()) {
        compare(
            run, "search", run.build(contenders, data, layout), layout, run.options().threads());
      }
    }
  }

  /** Races indexes of one data set, and reports a table and a plot under the given key. */
  static void compare(
      Run run, String key, List<BuiltIndex> indexes, Layout layout, List<Integer> threads)
      throws IOException {
    if (indexes.isEmpty()) {
      return;
    }
    Options options = run.options();
    Dataset data = indexes.getFirst().data();
    String title = data.name() + ", " + layout.title();
    try (Lineup lineup = new Lineup(options.pace())) {
      lineup.open(run, indexes);
      List<Lineup.Outcome> outcomes = lineup.race(options.recalls(0.95, 0.99), threads);
      run.report()
          .add(
              SearchRow.table(
                  key, "Search: " + title, data, layout, lineup.contenders(), outcomes));
      if (options.plots()) {
        run.report()
            .add(key + "-" + data.name() + "-" + layout, lineup.plot(title + ", one thread"));
      }
    }
  }
}
