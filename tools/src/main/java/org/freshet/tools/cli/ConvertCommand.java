package org.freshet.tools.cli;

import java.io.Console;
import java.io.IOException;
import java.util.Optional;
import java.util.concurrent.Callable;
import org.freshet.tools.adopt.ConversionPlan;
import org.freshet.tools.rest.Index;
import org.freshet.tools.rest.JsonClient;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Spec;

/** What the commands that convert an index in place have in common. */
abstract class ConvertCommand implements Callable<Integer> {
  @Option(
      names = "--index",
      required = true,
      paramLabel = "NAME",
      description =
          "An index with a dense_vector; or an alias or data stream, whose indices are taken in turn.")
  String name;

  @Option(
      names = "--sample",
      paramLabel = "N",
      description =
          "How many stored documents measure recall and latency; 0 saves that scan (default: ${DEFAULT-VALUE}).")
  int sample = 100;

  @Option(
      names = "--dry-run",
      description = "Check the cluster and show the steps, but change nothing.")
  boolean dryRun;

  @Option(
      names = {"-y", "--yes"},
      description = "Do not ask. Without a terminal, it never does.")
  boolean yes;

  @Mixin ClusterOptions cluster = new ClusterOptions();

  @Spec CommandSpec spec;

  abstract ConversionPlan plan(Index named) throws IOException;

  @Override
  public Integer call() throws IOException {
    if (sample < 0) {
      throw new ParameterException(
          spec.commandLine(), "--sample must be at least 0 but was " + sample);
    }
    try (JsonClient client = cluster.connect()) {
      ConversionPlan plan = plan(new Index(client, name));
      if (dryRun || !isConfirmed()) {
        System.out.println("Nothing was changed.");
        return dryRun ? 0 : 1;
      }
      plan.run(sample);
    }
    return 0;
  }

  private boolean isConfirmed() {
    Console console =
        Optional.ofNullable(System.console()).filter(Console::isTerminal).orElse(null);
    return yes
        || console == null
        || String.valueOf(console.readLine("Go on? [y/N] ")).strip().matches("(?i)y|yes");
  }

  /** Into Freshet's format. */
  @Command(
      name = "adopt",
      sortOptions = false,
      abbreviateSynopsis = true,
      description = "Have Freshet serve the dense_vector fields of an index, in place.",
      footer = ClusterOptions.FOOTER)
  static final class Adopt extends ConvertCommand {
    @Override
    ConversionPlan plan(Index named) throws IOException {
      return ConversionPlan.adopt(named, System.out);
    }
  }

  /** And back. */
  @Command(
      name = "revert",
      sortOptions = false,
      abbreviateSynopsis = true,
      description =
          "Write an adopted index in the stock format again, so that it opens without the plugin.",
      footer = ClusterOptions.FOOTER)
  static final class Revert extends ConvertCommand {
    @Override
    ConversionPlan plan(Index named) throws IOException {
      return ConversionPlan.revert(named, System.out);
    }
  }
}
