package org.freshet.bench.kernels;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import org.freshet.bench.report.Table;
import org.freshet.bench.run.Run;
import org.freshet.bench.suite.Suite;
import org.openjdk.jmh.profile.GCProfiler;
import org.openjdk.jmh.results.RunResult;
import org.openjdk.jmh.runner.Runner;
import org.openjdk.jmh.runner.RunnerException;
import org.openjdk.jmh.runner.options.OptionsBuilder;
import org.openjdk.jmh.runner.options.TimeValue;

/** The distance kernels in JMH, with what they allocate. */
public final class KernelsSuite implements Suite {
  record Row(String kernel, int dims, double nanoseconds, double bytesAllocated) {}

  @Override
  public void run(Run run) throws IOException {
    List<String> jvmOptions = new ArrayList<>(List.of("--add-modules=jdk.incubator.vector"));
    jvmOptions.addAll(run.options().jvmOptions());
    TimeValue iteration = TimeValue.milliseconds(300);
    var options =
        new OptionsBuilder()
            .include(DistanceBenchmark.class.getName())
            .forks(1)
            .warmupIterations(5)
            .warmupTime(iteration)
            .measurementIterations(run.options().pace().rounds())
            .measurementTime(iteration)
            .addProfiler(GCProfiler.class)
            .jvmArgs(jvmOptions.toArray(String[]::new))
            .shouldFailOnError(true)
            .output(run.report().folder().resolve("jmh.log").toString())
            .build();
    List<Row> rows = new ArrayList<>();
    try {
      for (RunResult result : new Runner(options).run()) {
        rows.add(
            new Row(
                result.getPrimaryResult().getLabel(),
                Integer.parseInt(result.getParams().getParam("dims")),
                result.getPrimaryResult().getStatistics().getPercentile(50),
                result.getSecondaryResults().get("gc.alloc.rate.norm").getScore()));
      }
    } catch (RunnerException e) {
      throw new IOException("JMH failed; see jmh.log among the results", e);
    }
    run.report()
        .add(
            new Table<>("kernels", "One dot product, in cache", rows)
                .text("kernel", Row::kernel)
                .number("dimensions", "%d", Row::dims)
                .number("ns", "%.1f", Row::nanoseconds)
                .number("bytes allocated", "%.3f", Row::bytesAllocated));
  }
}
