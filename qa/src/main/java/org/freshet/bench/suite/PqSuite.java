package org.freshet.bench.suite;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import org.freshet.bench.contender.Contender;
import org.freshet.bench.contender.FaissEngine;
import org.freshet.bench.contender.Layout;
import org.freshet.bench.measure.Engine;
import org.freshet.bench.measure.Entrant;
import org.freshet.bench.measure.Pace;
import org.freshet.bench.measure.Race;
import org.freshet.bench.report.Table;
import org.freshet.bench.run.BuiltIndex;
import org.freshet.bench.run.Run;
import org.freshet.bench.subset.TypeSubsets;
import org.freshet.codec.PqOptions;
import org.freshet.tools.data.Dataset;

/** {@code pq_inverted} at scale: its bytes, Faiss beside it, subsets, and stale lists. */
public final class PqSuite implements Suite {
  private static final int QUERIES = 300;
  private static final int GROWTH = 100;
  private static final String INVERTED = "freshet:type=pq_inverted";

  record Row(
      String contender, double recall, Double queriesPerSecond, Double ratio, Double candidates) {}

  @Override
  public void run(Run run) throws IOException {
    for (Dataset all : run.data(List.of("generated"))) {
      Dataset data = all.firstQueries(QUERIES);
      // The lists that suited the index when it had a hundredth of its size.
      long staleLists = Math.max(1, Math.round(Math.sqrt((double) data.size() / GROWTH)));
      List<BuiltIndex> indexes =
          run.build(
              Stream.of(INVERTED, INVERTED + ":lists=" + staleLists).map(Contender::parse).toList(),
              data,
              Layout.SINGLE);
      BuildSuite.compare(run, "pq_build", indexes, Layout.SINGLE);
      BytesSuite.compare(run, "pq_bytes", data, indexes);
      race(run, data, indexes);
      run.report().add(TypeSubsets.cost(run, indexes.getFirst()));
    }
  }

  private static void race(Run run, Dataset data, List<BuiltIndex> indexes) throws IOException {
    Pace pace = run.options().pace();
    int lists = (int) Math.round(Math.sqrt(data.size()));
    try (Engine current = run.open(indexes.getFirst());
        Engine stale = run.open(indexes.getLast());
        FaissEngine faiss =
            FaissEngine.ivfPq(
                data,
                lists,
                PqOptions.DEFAULT.subspacesFor(data.dims()),
                run.indexes().newScratchFolder())) {
      run.report().note("Faiss", faiss.version());
      List<String> names =
          List.of(
              indexes.getFirst().contender().name(),
              indexes.getLast().contender().name(),
              "Faiss IndexIVFPQ");
      List<Entrant> entrants =
          List.of(
              new Entrant(current, data, Set.of(), pace),
              new Entrant(stale, data, Set.of(), pace),
              new Entrant(faiss, data, Set.of(Entrant.Knob.RESCORING), pace));
      for (double target : run.options().recalls(0.9)) {
        List<Race.Result> results = Race.run(entrants, target, 1, pace.rounds());
        List<Row> rows = new ArrayList<>();
        for (int i = 0; i < names.size(); i++) {
          Race.Result result = results.get(i);
          boolean both = result.reached() && results.getFirst().reached();
          rows.add(
              new Row(
                  names.get(i),
                  result.recall(),
                  result.reached() ? result.rates().median() : null,
                  both ? results.getFirst().rates().medianRatioTo(result.rates()) : null,
                  result.reached() ? result.workload().candidates(data.queries().length) : null));
        }
        run.report()
            .add(
                new Table<>("pq_search", "Search at recall " + target + ": " + data.name(), rows)
                    .text("contender", Row::contender)
                    .number("recall", "%.4f", Row::recall)
                    .number("queries/s", "%,.0f", Row::queriesPerSecond)
                    .number("the first over this", "%.2f", Row::ratio)
                    .number("candidates", "%.1f", Row::candidates));
      }
    }
  }
}
