package org.freshet.stage.store;

import java.io.IOException;

/**
 * Has the disk start on the parts of a mapped table that one thread is about to read, so that the
 * reads overlap. Where one part follows another, it reads farther and farther ahead.
 *
 * <p>Lucene's prefetch ignores more and more calls once it has found pages cached, and counts those
 * of a whole compound file together. So it is told only of pages that are known to be missing.
 */
final class ReadAhead {
  /** While no page is missing, one request in so many is looked into. */
  private static final int SAMPLE = 128;

  /** Reading this much more in order takes about as long as one more read at random. */
  private static final int GAP = 1 << 14;

  /** Linux reads no more than this for one call, unless its read-ahead has been raised. */
  private static final int CALL = 1 << 17;

  private static final int MAX_AHEAD = 8 * CALL;

  /** Starts to read a stretch of the table. */
  interface Disk {
    void prefetch(long offset, long length) throws IOException;
  }

  /** Tells whether all of a stretch is in memory. */
  interface Cache {
    boolean holds(long offset, long length);
  }

  private final long length;
  private final Cache cache;
  private final Disk disk;
  private final Residency residency;
  private int untilSample;

  /** The stretch that the latest requests have covered without a gap. */
  private long from;

  private long upTo = -GAP - 1;

  ReadAhead(long length, Cache cache, Disk disk, Residency residency) {
    this.length = length;
    this.cache = cache;
    this.disk = disk;
    this.residency = residency;
  }

  /** Counts a request, and says whether to make it. */
  boolean isDue() {
    return --untilSample < 0 || residency.isInDoubt();
  }

  /** Asks for the bytes from {@code start} up to {@code end}, if they are missing. */
  void request(long start, long end) throws IOException {
    untilSample = SAMPLE;
    if (start >= from && end <= upTo) {
      return;
    }
    boolean goesOn = start >= from && start <= upTo + GAP;
    long first = goesOn ? Math.max(start, upTo) : start;
    long ahead = goesOn ? Math.min(upTo - from, MAX_AHEAD) : 0;
    from = goesOn ? from : start;
    upTo = Math.min(end + ahead, length);
    for (long at = first; at < upTo; at += CALL) {
      long count = Math.min(CALL, upTo - at);
      boolean held = cache.holds(at, count);
      residency.found(held);
      if (!held) {
        disk.prefetch(at, count);
      }
    }
  }
}
