package org.freshet.tools.load;

import java.nio.file.Path;
import java.util.Locale;

/**
 * What a load did.
 *
 * @param replaced how many rows overwrote a document with their id, as those of a second run do
 * @param kept how many found a document with their id that cannot be overwritten
 * @param firstReject the line and reason of the first rejected row, or null
 */
public record Outcome(
    long created, long replaced, long kept, long rejected, String firstReject, Path rejects) {
  /** Whether there were rows, and not one of them is in the index. */
  public boolean isFailure() {
    return rejected > 0 && created + replaced + kept == 0;
  }

  /** In a sentence or three. */
  public String summary(String index) {
    String loaded =
        String.format(Locale.ROOT, "Loaded %s into [%s]", rows(created + replaced), index);
    if (replaced > 0) {
      loaded += String.format(Locale.ROOT, "; %,d replaced a document with the same id", replaced);
    }
    if (kept > 0) {
      loaded +=
          (".\nSkipped %s whose id is already there, in an index that replaces no document."
                  + " To load an edited row, delete its document first")
              .formatted(rows(kept));
    }
    return rejected == 0
        ? loaded + "."
        : "%s.\nRejected %s, listed in %s. The first is %s"
            .formatted(loaded, rows(rejected), rejects, firstReject);
  }

  static String rows(long count) {
    return String.format(Locale.ROOT, "%,d %s", count, count == 1 ? "row" : "rows");
  }
}
