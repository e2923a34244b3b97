package org.freshet.tools.io;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.ByteArrayOutputStream;
import java.io.PrintStream;
import java.time.Duration;
import me.tongfei.progressbar.ProgressBar;
import org.junit.Test;

/** Progress where standard error is no terminal, as it is none under a build. */
public class ProgressTests {
  private final ByteArrayOutputStream log = new ByteArrayOutputStream();
  private final PrintStream out = new PrintStream(log, true, UTF_8);

  @Test
  public void aShortTaskPrintsNothing() {
    PrintStream err = System.err;
    System.setErr(out);
    try (ProgressBar bar = Progress.bar("Loading", 2000)) {
      bar.stepTo(2000).refresh();
    } finally {
      System.setErr(err);
    }
    assertThat(log.toString(UTF_8)).isEmpty();
  }

  @Test
  public void aLongOnePrintsPlainLines() throws InterruptedException {
    try (ProgressBar bar = Progress.lines("Loading", 2000, out, Duration.ofMillis(20))) {
      bar.stepTo(1500);
      Thread.sleep(30);
    }
    assertThat(log.toString(UTF_8).lines())
        .contains("Loading: 1,500 of 2,000")
        .allMatch(line -> line.endsWith(" of 2,000"));
  }
}
