package org.freshet.tools.cli;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.FileSystemException;
import java.util.logging.Level;
import java.util.logging.Logger;
import org.freshet.tools.node.Artifacts;
import picocli.CommandLine;

/** Runs a command so that a failure the user can mend is one message, not a stack trace. */
public final class Commands {
  /** Held here, because a logger that nobody holds forgets its level. */
  private static final Logger LUCENE = Logger.getLogger("org.apache.lucene");

  private Commands() {}

  /** Runs a picocli command and returns the exit status: 1 for a failure, 2 for bad usage. */
  public static int execute(Object command, String... arguments) {
    return execute(new CommandLine(command), arguments);
  }

  static int execute(CommandLine command, String... arguments) {
    // Lucene reports how this JVM is vectorized, which a user would take for news of the node.
    LUCENE.setLevel(Level.SEVERE);
    try {
      return command
          .setCaseInsensitiveEnumValuesAllowed(true)
          .setUsageHelpWidth(100)
          .setParameterExceptionHandler(Commands::badUsage)
          .setExecutionExceptionHandler((failure, line, _) -> failed(failure, line))
          .execute(arguments);
    } catch (OutOfMemoryError _) {
      // A file of word vectors, for one, is held whole.
      System.err.printf(
          "freshet: a heap of %d MB is too small; set a larger one, as in JAVA_TOOL_OPTIONS=-Xmx16g%n",
          Runtime.getRuntime().maxMemory() >> 20);
      return CommandLine.ExitCode.SOFTWARE;
    }
  }

  private static int badUsage(CommandLine.ParameterException failure, String[] arguments) {
    CommandLine line = failure.getCommandLine();
    line.getErr().println("freshet: " + failure.getMessage());
    String folder = Artifacts.isPackaged() ? "" : "./";
    line.getErr().println("See " + folder + line.getCommandSpec().qualifiedName() + " --help");
    return CommandLine.ExitCode.USAGE;
  }

  private static int failed(Exception failure, CommandLine line) throws Exception {
    if (exiting()) {
      // Ctrl-C has taken away whatever the command was talking to.
      return CommandLine.ExitCode.SOFTWARE;
    }
    // Closing a resource can wrap the error in a complaint about self-suppression.
    if (failure.getCause() instanceof OutOfMemoryError error) {
      throw error;
    }
    Exception cause =
        failure instanceof UncheckedIOException wrapper ? wrapper.getCause() : failure;
    if (!(cause instanceof IOException || cause instanceof IllegalArgumentException)) {
      throw failure;
    }
    // The message of a file system error is often no more than the path.
    boolean needsType = cause.getMessage() == null || cause instanceof FileSystemException;
    line.getErr().println("freshet: " + (needsType ? cause.toString() : cause.getMessage()));
    return CommandLine.ExitCode.SOFTWARE;
  }

  private static boolean exiting() {
    try {
      // The only way to ask: hooks cannot be changed once the JVM has begun to exit.
      Runtime.getRuntime().removeShutdownHook(Thread.currentThread());
      return false;
    } catch (IllegalStateException _) {
      return true;
    }
  }
}
