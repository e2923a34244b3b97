package org.freshet.stage.store;

/** The versions of the file format. Every later release reads all that were released. */
final class FormatVersion {
  /** Released with 0.1.0. */
  static final int FIRST = 0;

  /** Released with 0.2.0. Adds the index type {@code lvq_lists}. */
  static final int LISTS = 1;

  /** Lists share their centroids among segments, are packed, and hold each vector twice. */
  static final int SHARED_CENTROIDS = 2;

  /** What is written. */
  static final int CURRENT = SHARED_CENTROIDS;

  private FormatVersion() {}
}
