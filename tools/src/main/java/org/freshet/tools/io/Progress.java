package org.freshet.tools.io;

import java.io.Console;
import java.io.PrintStream;
import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.Linker;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.ValueLayout;
import java.time.Duration;
import java.util.Locale;
import java.util.Optional;
import me.tongfei.progressbar.ConsoleProgressBarConsumer;
import me.tongfei.progressbar.DelegatingProgressBarConsumer;
import me.tongfei.progressbar.ProgressBar;
import me.tongfei.progressbar.ProgressBarBuilder;
import me.tongfei.progressbar.ProgressBarStyle;
import me.tongfei.progressbar.ProgressState;

/**
 * Progress on standard error. A terminal gets a bar. A file or a pipe gets a plain line now and
 * then, and so nothing from a short task.
 */
public final class Progress {
  private static final int WIDTH = 79;
  private static final int TERMINAL_MILLIS = 250;
  private static final Duration BETWEEN_LINES = Duration.ofMinutes(1);
  private static final int STANDARD_ERROR = 2;

  private Progress() {}

  /** Shows a bar, which any thread may step, until it is closed. */
  public static ProgressBar bar(String task, long steps) {
    if (!isTerminal()) {
      return lines(task, steps, System.err, BETWEEN_LINES);
    }
    return new ProgressBarBuilder()
        .setTaskName(task)
        .setInitialMax(steps)
        .setStyle(ProgressBarStyle.ASCII)
        .setUpdateIntervalMillis(TERMINAL_MILLIS)
        .setConsumer(new ConsoleProgressBarConsumer(System.err, WIDTH))
        .build();
  }

  static ProgressBar lines(String task, long steps, PrintStream log, Duration between) {
    Log lines = new Log(log, between);
    return new ProgressBarBuilder()
        .setTaskName(task)
        .setInitialMax(steps)
        .setUpdateIntervalMillis((int) between.toMillis() / 4)
        .setRenderer((state, _) -> line(state))
        .setConsumer(new DelegatingProgressBarConsumer(lines::offer, WIDTH))
        .build();
  }

  private static String line(ProgressState state) {
    return String.format(
        Locale.ROOT, "%s: %,d of %,d", state.getTaskName(), state.getCurrent(), state.getMax());
  }

  /** Java's console speaks only for standard input and output, so the C library is asked too. */
  @SuppressWarnings("restricted") // The launcher enables native access.
  private static boolean isTerminal() {
    if (!Optional.ofNullable(System.console()).map(Console::isTerminal).orElse(false)) {
      return false;
    }
    Linker linker = Linker.nativeLinker();
    Optional<MemorySegment> isatty = linker.defaultLookup().find("isatty");
    FunctionDescriptor type = FunctionDescriptor.of(ValueLayout.JAVA_INT, ValueLayout.JAVA_INT);
    try {
      return isatty.isEmpty()
          || (int) linker.downcallHandle(isatty.get(), type).invokeExact(STANDARD_ERROR) == 1;
    } catch (Throwable e) {
      throw new IllegalStateException("cannot call isatty", e);
    }
  }

  /** Drops the lines that come too soon after the start, or after the last one. */
  private static final class Log {
    private final PrintStream out;
    private final Duration between;
    private long last = System.nanoTime();

    Log(PrintStream out, Duration between) {
      this.out = out;
      this.between = between;
    }

    synchronized void offer(String line) {
      if (System.nanoTime() - last >= between.toNanos()) {
        last = System.nanoTime();
        out.println(line);
      }
    }
  }
}
