package org.freshet.tools.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.PrintStream;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.charset.StandardCharsets;
import org.junit.Test;

/** Bad options are refused in a line or two, before any node starts. */
public class CommandsTests {
  @Test
  public void badValuesAreNamed() {
    assertRefused(1, "--glosses must be at least 100", new DemoCommand(), "--glosses", "5");
    assertRefused(1, "but was [fish]", new DemoCommand(), "--category", "fish");
    assertRefused(1, "such as 512m or 2g but was [lots]", new NodeCommand(), "--heap", "lots");
    assertRefused(1, "--port must be between", new NodeCommand(), "--port", "70000");
    assertRefused(2, "Unknown option: '--colour'", new NodeCommand(), "--colour");
  }

  @Test
  public void loadTrainAndAdsCheckTheirOptionsFirst() {
    assertRefused(2, "a FILE or --from-index", new LoadCommand(), "--index=a");
    assertRefused(
        2, "--id is for files", new LoadCommand(), "--index=a", "--from-index=b", "--id=c");
    assertRefused(1, "absent.csv is not a file", new LoadCommand(), "absent.csv", "--index=a");
    assertRefused(
        1, "--delimiter must be one", new LoadCommand(), ".", "--index=a", "--delimiter=ab");
    assertRefused(1, "--dims must be between", new TrainCommand(), "--dims=5000");
    assertRefused(1, "2 and 256", new TrainCommand(), "--dims=300", "--method=semi-supervised");
    assertRefused(2, "--method", new TrainCommand(), "--dims=8", "--method=magic");
    assertRefused(1, "needs a table", new TrainCommand(), "--dims=8", "--label=kind");
    assertRefused(1, "needs --method", new TrainCommand(), "--dims=8", "--labels-per-class=5");
    assertRefused(1, "an index may depend on it", new TrainCommand(), "--dims=8", "--out=.");
    assertRefused(1, "--column needs a FILE", new AdsCommand(), "--port=0", "--column=title=name");
    assertRefused(1, "from -1 to 1", new AdsCommand(), "--port=0", "--weak-below=text=30");
  }

  @Test
  public void takenPortIsNamed() throws IOException {
    try (ServerSocket taken = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      String port = Integer.toString(taken.getLocalPort());
      assertRefused(1, "cannot use port " + port, new NodeCommand(), "--port", port);
      assertRefused(1, "cannot use port " + port, new AdsCommand(), "--port", port);
    }
  }

  private static void assertRefused(int status, String cause, Object command, String... arguments) {
    PrintStream original = System.err;
    ByteArrayOutputStream errors = new ByteArrayOutputStream();
    System.setErr(new PrintStream(errors, true, StandardCharsets.UTF_8));
    try {
      assertThat(Commands.execute(command, arguments)).isEqualTo(status);
    } finally {
      System.setErr(original);
    }
    assertThat(errors.toString(StandardCharsets.UTF_8)).contains(cause).doesNotContain("\tat ");
  }
}
