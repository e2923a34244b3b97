package org.freshet.tools.cli;

import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.ScopeType;

/** The subcommands of the launcher that live in this module. */
@Command(
    name = "freshet",
    subcommands = {
      DemoCommand.class,
      NodeCommand.class,
      LoadCommand.class,
      SearchCommand.class,
      DuplicatesCommand.class,
      RecallCommand.class,
      ConvertCommand.Adopt.class,
      ConvertCommand.Revert.class,
      TrainCommand.class,
      AdsCommand.class
    })
public final class Main {
  @Option(
      names = {"-h", "--help"},
      usageHelp = true,
      scope = ScopeType.INHERIT,
      description = "Show this help.")
  boolean help;

  private Main() {}

  /** Runs one subcommand and exits with its status. */
  public static void main(String[] arguments) {
    System.exit(Commands.execute(new Main(), arguments));
  }
}
