package org.freshet.qa;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.HexFormat;
import org.freshet.tools.node.Artifacts;

/**
 * The indices that releases wrote. Tests only read them. That of this build goes to a {@link
 * #draft}, from where a release copies it by hand.
 */
public final class Released {
  /** Has snapshots that releases wrote, each with a record of what they read from it. */
  public static final Path INDICES = Artifacts.home().resolve("qa/indices");

  private Released() {}

  /** A place in the build's output for a file that may become a baseline. */
  public static Path draft(String name) throws IOException {
    return Files.createDirectories(Artifacts.home().resolve("qa/target/baselines")).resolve(name);
  }

  /** As {@code sha256sum} prints it. */
  public static String checksum(byte[] bytes) {
    try {
      return HexFormat.of().formatHex(MessageDigest.getInstance("SHA-256").digest(bytes));
    } catch (NoSuchAlgorithmException e) {
      throw new AssertionError("every JDK has SHA-256", e);
    }
  }
}
