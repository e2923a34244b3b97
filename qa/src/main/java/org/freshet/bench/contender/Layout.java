package org.freshet.bench.contender;

import java.util.Locale;

/** How an index is divided into segments. */
public enum Layout {
  /** One segment, written by one flush. */
  SINGLE,
  /** What frequent refreshes and Elasticsearch's merge policy leave after a load. */
  LOADED,
  /** {@link #STAGES} segments of one size, in the order of the ids. */
  STAGED,
  /** As {@link #LOADED}, under an index sort by {@link LuceneLoad#tenantOf tenant}. */
  SORTED;

  /** The number of segments of {@link #STAGED}. */
  public static final int STAGES = 10;

  /** Its name in the title of a table. */
  public String title() {
    return switch (this) {
      case SINGLE -> "one segment";
      case LOADED -> "the segments of a load";
      case STAGED -> "ten segments";
      case SORTED -> "the segments of a load, sorted by tenant";
    };
  }

  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT);
  }
}
