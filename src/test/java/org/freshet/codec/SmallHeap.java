package org.freshet.codec;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.stream.Collectors;
import org.apache.lucene.tests.util.LuceneTestCase;

/**
 * Runs a {@code main} in a JVM of its own, which fails if it runs out of a small heap or of time.
 */
final class SmallHeap {
  private static final String HEAP = "-Xmx40m";

  /** Far more than any run needs. It only keeps a search that hangs from hanging the tests. */
  private static final long MINUTES = 10;

  private SmallHeap() {}

  static void run(Class<?> main, String... arguments) throws IOException, InterruptedException {
    List<String> command =
        new ArrayList<>(
            List.of(
                ProcessHandle.current().info().command().orElseThrow(),
                HEAP,
                "-XX:+UseSerialGC",
                "-XX:+ExitOnOutOfMemoryError",
                "--add-modules=jdk.incubator.vector",
                "--enable-native-access=ALL-UNNAMED",
                "-cp",
                withoutElasticsearch(),
                main.getName()));
    command.addAll(List.of(arguments));
    Path log = Path.of(LuceneTestCase.createTempFile().toString());
    Process process =
        new ProcessBuilder(command).redirectErrorStream(true).redirectOutput(log.toFile()).start();
    try {
      boolean ended = process.waitFor(MINUTES, TimeUnit.MINUTES);
      LuceneTestCase.assertTrue(Files.readString(log), ended && process.exitValue() == 0);
    } finally {
      process.destroyForcibly();
    }
  }

  /** Its formats would be loaded with Lucene's, and need its logging. */
  private static String withoutElasticsearch() {
    return Arrays.stream(System.getProperty("java.class.path").split(File.pathSeparator))
        .filter(entry -> !entry.matches(".*org.elasticsearch.*[.]jar"))
        .collect(Collectors.joining(File.pathSeparator));
  }
}
