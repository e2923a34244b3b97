package org.freshet.stage.store;

import org.freshet.Internal;

/** The versions of the file format. Every later release reads all that were released. */
@Internal
public final class FormatVersion {
  /** Released with 0.1.0. */
  public static final int FIRST = 0;

  /** What is written. */
  public static final int CURRENT = FIRST;

  private FormatVersion() {}
}
