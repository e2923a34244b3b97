package org.freshet.stage.store;

import java.util.EnumMap;
import java.util.Map;
import java.util.WeakHashMap;
import org.apache.lucene.store.Directory;
import org.freshet.Internal;

/**
 * Whether one part of a shard's vector files has lately been found missing from the page cache.
 * Asking the kernel about a page takes longer than reading it from memory, so searches ask only now
 * and then, until one finds a page missing. All then ask about every page, until many in a row have
 * been there. It decides only when bytes are read, and never a hit. Safe for many threads.
 */
@Internal
public final class Residency {
  /** The parts that are judged apart, since memory may hold one and not the other. */
  public enum Part {
    /** Lists and graphs. */
    INDEX,
    /** LVQ codes and raw vectors. */
    VECTORS
  }

  /** So many pages in a row cost about as much to ask about as one costs to wait for. */
  private static final int PATIENCE = 128;

  private static final Map<Directory, Map<Part, Residency>> ALL = new WeakHashMap<>();

  /** How many more pages have to be found in memory. A lost update does no harm. */
  private volatile int doubt;

  Residency() {}

  /** That of a part of all segments in a directory. Each alone is read too seldom to tell. */
  public static Residency of(Directory directory, Part part) {
    synchronized (ALL) {
      return ALL.computeIfAbsent(directory, _ -> new EnumMap<>(Part.class))
          .computeIfAbsent(part, _ -> new Residency());
    }
  }

  boolean isInDoubt() {
    return doubt > 0;
  }

  /** Takes what was found out about some pages. */
  void found(boolean inMemory) {
    int before = doubt;
    int after = inMemory ? Math.max(before - 1, 0) : PATIENCE;
    if (after != before) {
      doubt = after;
    }
  }
}
