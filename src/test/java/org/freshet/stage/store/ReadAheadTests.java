package org.freshet.stage.store;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import org.apache.lucene.tests.util.LuceneTestCase;

/** What the disk is asked for, by what the page cache holds. */
public class ReadAheadTests extends LuceneTestCase {
  private static final int PAGE = 4096;
  private static final long LENGTH = 1 << 24;

  private final List<List<Long>> asked = new ArrayList<>();
  private final Residency residency = new Residency();
  private boolean cached;
  private int looks;

  private ReadAhead table() {
    return new ReadAhead(
        LENGTH,
        (_, _) -> {
          looks++;
          return cached;
        },
        (offset, length) -> asked.add(List.of(offset, length)),
        residency);
  }

  private static void read(ReadAhead table, long start) throws IOException {
    if (table.isDue()) {
      table.request(start, start + PAGE);
    }
  }

  private static void readApart(ReadAhead table, int count) throws IOException {
    for (int i = 0; i < count; i++) {
      read(table, (99 - i % 100) * 100_000L);
    }
  }

  public void testAWarmTableIsSeldomLookedIntoAndNeverAskedFor() throws IOException {
    cached = true;
    readApart(table(), 10_000);
    assertEquals(List.of(), asked);
    assertTrue(looks + " looks", looks < 100);
  }

  public void testOnceOnePageIsMissingEveryThreadAsksForEachUntilAllAreBack() throws IOException {
    readApart(table(), 1);
    readApart(table(), 50);
    assertEquals(51, asked.size());
    cached = true;
    readApart(table(), 1000);
    assertFalse(residency.isInDoubt());
  }

  public void testReadsInOrderAreAskedForOnceInFewLongStretches() throws IOException {
    ReadAhead table = table();
    for (long at = 0; at < LENGTH; at += PAGE) {
      read(table, at);
    }
    long next = 0;
    for (List<Long> stretch : asked) {
      assertEquals(next, (long) stretch.getFirst());
      next += stretch.getLast();
    }
    assertEquals(LENGTH, next);
    assertTrue(asked.size() + " calls", asked.size() < LENGTH / PAGE / 20);
  }
}
