package org.freshet.qa;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.Collection;
import java.util.HexFormat;
import java.util.List;
import java.util.TreeSet;
import java.util.stream.Stream;
import org.freshet.tools.node.Artifacts;

/**
 * The baselines of the releases. Tests only read them. What this build would promise goes to a
 * {@link #draft}, from where a release copies it by hand.
 */
public final class Released {
  /** Has a folder of lists for each release, and the checksums of all baselines. */
  public static final Path LISTS = Artifacts.home().resolve("build/released");

  /** Has snapshots that releases wrote, each with a record of what they read from it. */
  public static final Path INDICES = Artifacts.home().resolve("qa/indices");

  private Released() {}

  /** Asserts that this build's list has every line that any release had in its list of the name. */
  public static void assertKept(String name, Collection<String> lines) throws IOException {
    Files.write(draft(name), new TreeSet<>(lines), StandardCharsets.UTF_8);
    List<Path> releases;
    try (Stream<Path> entries = Files.list(LISTS)) {
      releases = entries.filter(Files::isDirectory).sorted().toList();
    }
    assertThat(releases).isNotEmpty();
    for (Path release : releases) {
      List<String> promised = Files.readAllLines(release.resolve(name));
      assertThat(promised).isNotEmpty();
      assertThat(promised.stream().filter(line -> !lines.contains(line)))
          .as("lines of %s that this build lacks", release.resolve(name))
          .isEmpty();
    }
  }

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
