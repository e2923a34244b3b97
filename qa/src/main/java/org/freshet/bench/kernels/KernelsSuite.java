package org.freshet.bench.kernels;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;
import org.freshet.bench.report.Table;
import org.freshet.bench.run.Run;
import org.freshet.bench.suite.Suite;
import org.openjdk.jmh.profile.GCProfiler;
import org.openjdk.jmh.results.RunResult;
import org.openjdk.jmh.runner.Runner;
import org.openjdk.jmh.runner.RunnerException;
import org.openjdk.jmh.runner.options.OptionsBuilder;
import org.openjdk.jmh.runner.options.TimeValue;

/** The distance kernels in JMH, with what they allocate, and the speed of memory beside them. */
public final class KernelsSuite implements Suite {
  record Row(String kernel, int dims, double nanoseconds, double bytesAllocated) {}

  record ScanRow(
      String codes,
      int dims,
      int codeBytes,
      double nanoseconds,
      double gigabytesPerSecond,
      double shareOfBandwidth,
      double bytesAllocated) {}

  /** Vector API code is a thousand times slower until it is compiled, which can take seconds. */
  private static final int WARM_UP_ITERATIONS = 15;

  @Override
  public void run(Run run) throws IOException {
    List<RunResult> results = measure(run);
    run.report()
        .add(
            new Table<>(
                    "kernels",
                    "One dot product, in cache",
                    of(DistanceBenchmark.class, results).map(KernelsSuite::row).toList())
                .text("kernel", Row::kernel)
                .number("dimensions", "%d", Row::dims)
                .number("ns", "%.1f", Row::nanoseconds)
                .number("bytes allocated", "%.3f", Row::bytesAllocated));
    double bandwidth =
        BandwidthBenchmark.OPERATION_BYTES
            / nanoseconds(of(BandwidthBenchmark.class, results).findFirst().orElseThrow());
    run.report()
        .note(
            "memory bandwidth",
            String.format(Locale.ROOT, "%.1f GB/s, read by one thread", bandwidth));
    List<ScanRow> scans =
        of(SignScanBenchmark.class, results)
            .map(result -> scanRow(row(result), bandwidth))
            .toList();
    run.report()
        .add(
            new Table<>("sign_scan", "One scanned sign code", scans)
                .text("codes", ScanRow::codes)
                .number("dimensions", "%d", ScanRow::dims)
                .number("bytes", "%d", ScanRow::codeBytes)
                .number("ns", "%.2f", ScanRow::nanoseconds)
                .number("GB/s", "%.1f", ScanRow::gigabytesPerSecond)
                .number("over memory bandwidth", "%.2f", ScanRow::shareOfBandwidth)
                .number("bytes allocated", "%.3f", ScanRow::bytesAllocated));
  }

  private static List<RunResult> measure(Run run) throws IOException {
    List<String> jvmOptions =
        new ArrayList<>(
            List.of(
                "--add-modules=jdk.incubator.vector",
                "-XX:MaxDirectMemorySize=" + 2 * BandwidthBenchmark.MEMORY_BYTES));
    jvmOptions.addAll(run.options().jvmOptions());
    TimeValue iteration = TimeValue.milliseconds(300);
    var options =
        new OptionsBuilder()
            .include(DistanceBenchmark.class.getName())
            .include(SignScanBenchmark.class.getName())
            .include(BandwidthBenchmark.class.getName())
            .forks(1)
            .warmupIterations(WARM_UP_ITERATIONS)
            .warmupTime(iteration)
            .measurementIterations(run.options().pace().rounds())
            .measurementTime(iteration)
            .addProfiler(GCProfiler.class)
            .jvmArgs(jvmOptions.toArray(String[]::new))
            .shouldFailOnError(true)
            .output(run.report().folder().resolve("jmh.log").toString())
            .build();
    try {
      return List.copyOf(new Runner(options).run());
    } catch (RunnerException e) {
      throw new IOException("JMH failed; see jmh.log among the results", e);
    }
  }

  private static Stream<RunResult> of(Class<?> benchmark, List<RunResult> results) {
    return results.stream()
        .filter(result -> result.getParams().getBenchmark().startsWith(benchmark.getName()));
  }

  private static Row row(RunResult result) {
    return new Row(
        result.getPrimaryResult().getLabel(),
        Integer.parseInt(result.getParams().getParam("dims")),
        nanoseconds(result),
        result.getSecondaryResults().get("gc.alloc.rate.norm").getScore());
  }

  private static ScanRow scanRow(Row row, double bandwidth) {
    int bytes = SignScanBenchmark.codeBytes(row.dims());
    double rate = bytes / row.nanoseconds();
    return new ScanRow(
        row.kernel(),
        row.dims(),
        bytes,
        row.nanoseconds(),
        rate,
        rate / bandwidth,
        row.bytesAllocated());
  }

  private static double nanoseconds(RunResult result) {
    return result.getPrimaryResult().getStatistics().getPercentile(50);
  }
}
