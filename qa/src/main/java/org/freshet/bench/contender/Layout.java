package org.freshet.bench.contender;

import java.util.Locale;

/** How an index is divided into segments. */
public enum Layout {
  /** One segment, written by one flush. */
  SINGLE,
  /** What frequent refreshes and Elasticsearch's merge policy leave after a load. */
  LOADED;

  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT);
  }
}
