package org.freshet.bench.run;

import java.io.Serializable;
import java.nio.file.Path;
import java.util.List;
import org.freshet.bench.contender.Contender;
import org.freshet.bench.contender.Footprint;
import org.freshet.tools.data.Dataset;

/**
 * An index on disk.
 *
 * @param cached whether an earlier run built and timed it
 */
public record BuiltIndex(
    Contender contender, Dataset data, Path folder, Facts facts, boolean cached) {
  /**
   * What was measured when an index was built.
   *
   * @param seconds by the clock
   * @param cpuSeconds of the whole JVM, which shows any work done on other threads
   * @param diskBytes of all its files
   * @param jvmOptions those that the user had chosen
   * @param heapBytes the most heap that it was seen to hold; null if that was not watched
   */
  public record Facts(
      double seconds,
      double cpuSeconds,
      Footprint footprint,
      long diskBytes,
      List<String> jvmOptions,
      Long heapBytes)
      implements Serializable {}

  /** Says when the build was timed, for a table. */
  public String timed() {
    if (!cached) {
      return "this run";
    }
    return facts.jvmOptions().isEmpty()
        ? "cached, default JVM"
        : "cached, " + String.join(" ", facts.jvmOptions());
  }
}
