package org.freshet.tools.cli;

import java.util.List;
import org.freshet.tools.node.Artifacts;
import picocli.CommandLine;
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
  /** The launcher of the tools zip refuses these. */
  private static final List<String> NEED_A_CHECKOUT = List.of("demo", "node", "train");

  @Option(
      names = {"-h", "--help"},
      usageHelp = true,
      scope = ScopeType.INHERIT,
      description = "Show this help.")
  boolean help;

  private Main() {}

  /** Runs one subcommand and exits with its status. */
  public static void main(String[] arguments) {
    CommandLine line = new CommandLine(new Main());
    if (Artifacts.isPackaged()) {
      NEED_A_CHECKOUT.forEach(
          name -> line.getSubcommands().get(name).getCommandSpec().usageMessage().hidden(true));
    }
    System.exit(Commands.execute(line, arguments));
  }
}
