package org.freshet.bench;

import java.io.IOException;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import org.freshet.bench.cold.ColdSuite;
import org.freshet.bench.fit.FitSuite;
import org.freshet.bench.kernels.KernelsSuite;
import org.freshet.bench.live.ConvertSuite;
import org.freshet.bench.live.LiveSuite;
import org.freshet.bench.live.RouterSuite;
import org.freshet.bench.live.StartsSuite;
import org.freshet.bench.load.LoadSuite;
import org.freshet.bench.pairs.PairsSuite;
import org.freshet.bench.range.RangeSuite;
import org.freshet.bench.range.SparseSuite;
import org.freshet.bench.recall.RecallSuite;
import org.freshet.bench.run.Options;
import org.freshet.bench.run.Run;
import org.freshet.bench.stream.HeapSuite;
import org.freshet.bench.stream.StreamSuite;
import org.freshet.bench.subset.DecaySuite;
import org.freshet.bench.subset.SubsetsSuite;
import org.freshet.bench.suite.AblationSuite;
import org.freshet.bench.suite.BuildSuite;
import org.freshet.bench.suite.BytesSuite;
import org.freshet.bench.suite.LocalSearchSuite;
import org.freshet.bench.suite.PqSuite;
import org.freshet.bench.suite.RestSuite;
import org.freshet.bench.suite.ScaleSuite;
import org.freshet.bench.suite.SearchSuite;
import org.freshet.bench.suite.Suite;
import org.freshet.bench.suite.TypesSuite;
import org.freshet.tools.cli.Commands;
import org.freshet.tools.io.Cache;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** The entry point of the benchmarks, and the list of suites. */
@Command(
    name = "freshet bench",
    sortOptions = false,
    abbreviateSynopsis = true,
    description = "Benchmark Freshet beside its peers. docs/benchmarks.md gives the method.")
public final class BenchCommand implements Callable<Integer> {
  private static final List<String> DEFAULT_SUITES = List.of("search", "build", "bytes", "rest");

  @Parameters(
      paramLabel = "SUITE",
      description =
          "search, build, bytes, rest (these four by default), live, starts, cold, convert, router, scale, ablation,"
              + " kernels, subsets, subsets-rest, decay, recall, fit, stream, stream-heap, types, pq,"
              + " local-search, range, sparse, pairs, pairs-scale, load, load-heap, or all.")
  List<String> names;

  @Mixin Options options = new Options();

  @Option(
      names = {"-h", "--help"},
      usageHelp = true,
      description = "Show this help.")
  boolean help;

  @Spec CommandSpec spec;

  private final Cache cache;

  BenchCommand(Cache cache) {
    this.cache = cache;
  }

  /** Runs the suites that the arguments name, and exits. */
  public static void main(String[] arguments) {
    System.exit(Commands.execute(new BenchCommand(Cache.standard()), arguments));
  }

  private static Map<String, Suite> suites() {
    Map<String, Suite> suites = new LinkedHashMap<>();
    suites.put("search", new SearchSuite());
    suites.put("build", new BuildSuite());
    suites.put("bytes", new BytesSuite());
    suites.put("rest", new RestSuite());
    suites.put("live", new LiveSuite());
    suites.put("starts", new StartsSuite());
    suites.put("cold", new ColdSuite());
    suites.put("convert", new ConvertSuite());
    suites.put("router", new RouterSuite());
    suites.put("scale", new ScaleSuite());
    suites.put("ablation", new AblationSuite());
    suites.put("kernels", new KernelsSuite());
    suites.put("subsets", new SubsetsSuite(false));
    suites.put("subsets-rest", new SubsetsSuite(true));
    suites.put("decay", new DecaySuite());
    suites.put("recall", new RecallSuite());
    suites.put("fit", new FitSuite());
    suites.put("stream", new StreamSuite());
    suites.put("stream-heap", new HeapSuite());
    suites.put("types", new TypesSuite());
    suites.put("pq", new PqSuite());
    suites.put("local-search", new LocalSearchSuite());
    suites.put("range", new RangeSuite());
    suites.put("sparse", new SparseSuite());
    suites.put("pairs", new PairsSuite(false));
    suites.put("pairs-scale", new PairsSuite(true));
    suites.put("load", new LoadSuite(false));
    suites.put("load-heap", new LoadSuite(true));
    return suites;
  }

  /** The suites that the arguments name. */
  List<Suite> chosen() {
    Map<String, Suite> suites = suites();
    List<String> chosen = names == null ? DEFAULT_SUITES : names;
    for (String name : chosen) {
      if (!name.equals("all") && !suites.containsKey(name)) {
        throw new IllegalArgumentException(
            "a suite must be all or one of " + suites.keySet() + " but was [" + name + "]");
      }
    }
    return chosen.contains("all")
        ? List.copyOf(suites.values())
        : chosen.stream().map(suites::get).toList();
  }

  @Override
  public Integer call() throws IOException {
    List<Suite> suites = chosen();
    String arguments = String.join(" ", spec.commandLine().getParseResult().originalArgs());
    try (Run run = new Run(options, cache, ("./freshet bench " + arguments).strip())) {
      for (Suite suite : suites) {
        suite.run(run);
      }
      System.out.println("Results are in " + run.report().folder());
    }
    return 0;
  }
}
