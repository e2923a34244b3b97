package org.freshet.tools.load;

import java.nio.file.Path;
import java.util.Locale;

/**
 * What a load did.
 *
 * @param replaced how many rows overwrote a document with their id, as those of a second run do
 * @param firstReject the line and reason of the first rejected row, or null
 */
public record Outcome(
    long created, long replaced, long rejected, String firstReject, Path rejects) {
  /** In a sentence or two. */
  public String summary(String index) {
    String loaded =
        String.format(Locale.ROOT, "Loaded %s into [%s]", rows(created + replaced), index);
    if (replaced > 0) {
      loaded += String.format(Locale.ROOT, "; %,d replaced a document with the same id", replaced);
    }
    return rejected == 0
        ? loaded + "."
        : "%s.\nRejected %s, listed in %s. The first is %s"
            .formatted(loaded, rows(rejected), rejects, firstReject);
  }

  private static String rows(long count) {
    return String.format(Locale.ROOT, "%,d %s", count, count == 1 ? "row" : "rows");
  }
}
