package org.freshet.tools.ads;

import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;
import org.freshet.tools.table.Row;

/** Counts the ads that lack something for one reason, and keeps the first few as examples. */
final class Gaps {
  private static final int EXAMPLES = 5;

  private final String kind;
  private final List<String> examples = new ArrayList<>();
  private long count;

  Gaps(String kind) {
    this.kind = kind;
  }

  void add(Row row, String cause) {
    if (++count <= EXAMPLES) {
      examples.add("  " + row.where() + ": " + cause);
    }
  }

  /** For the user; none if there were no gaps. */
  Stream<String> lines() {
    String more = count > EXAMPLES ? ". The first are" : "";
    String heading = String.format(Locale.ROOT, "%s: %,d%s", kind, count, more);
    return count == 0 ? Stream.of() : Stream.concat(Stream.of(heading), examples.stream());
  }
}
