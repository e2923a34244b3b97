package org.freshet.stage.store;

import org.freshet.Internal;

/** The versions of the file format. Every later release reads all that were released. */
@Internal
public final class FormatVersion {
  /** Released with 0.1.0. */
  static final int FIRST = 0;

  /** Released with 0.2.0. Adds the index type {@code lvq_lists}. */
  static final int LISTS = 1;

  /**
   * Lists share their centroids among segments, are packed, and hold each vector twice. Adds
   * vectors of bfloat16, bytes and bits.
   */
  static final int SHARED_CENTROIDS = 2;

  /** What is written. */
  static final int CURRENT = SHARED_CENTROIDS;

  private FormatVersion() {}

  /** Whether the metadata of a version says how the raw vectors are stored and read. */
  public static boolean recordsStorage(int version) {
    return version >= SHARED_CENTROIDS;
  }
}
