package org.freshet.tools.io;

import java.io.Console;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;
import me.tongfei.progressbar.ConsoleProgressBarConsumer;
import me.tongfei.progressbar.DelegatingProgressBarConsumer;
import me.tongfei.progressbar.ProgressBar;
import me.tongfei.progressbar.ProgressBarBuilder;
import me.tongfei.progressbar.ProgressBarStyle;

/** Progress bars on standard error: redrawn on a terminal, and an occasional line in a log. */
public final class Progress {
  private static final int WIDTH = 79;
  private static final int TERMINAL_MILLIS = 250;
  private static final int LOG_MILLIS = 20_000;

  private Progress() {}

  /** Shows a bar, which any thread may step, until it is closed. */
  public static ProgressBar bar(String task, long steps) {
    boolean terminal = Optional.ofNullable(System.console()).map(Console::isTerminal).orElse(false);
    return new ProgressBarBuilder()
        .setTaskName(task)
        .setInitialMax(steps)
        .setStyle(ProgressBarStyle.ASCII)
        .setUpdateIntervalMillis(terminal ? TERMINAL_MILLIS : LOG_MILLIS)
        .setConsumer(
            terminal
                ? new ConsoleProgressBarConsumer(System.err, WIDTH)
                : new DelegatingProgressBarConsumer(logLines(), WIDTH))
        .build();
  }

  /** A bar is drawn once when it fills and again when it closes; a log needs only one. */
  private static Consumer<String> logLines() {
    AtomicReference<String> last = new AtomicReference<>();
    return line -> {
      if (!line.equals(last.getAndSet(line))) {
        System.err.println(line);
      }
    };
  }
}
