package org.freshet.stage.store;

import org.freshet.Internal;

/** The versions of the file format. Every later release reads all that were released. */
@Internal
public final class FormatVersion {
  /** Released with 0.1.0. */
  public static final int FIRST = 0;

  /** Adds the index type {@code lvq_lists}. */
public static final int LISTS = 1;

/** What is written. */
public static final int CURRENT = LISTS;

  private FormatVersion() {}
}
