package org.freshet.stage.plan;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.freshet.Internal;

/**
 * Divides the segments of a search among threads. It goes by their sizes alone, so the hits do not
 * depend on how many threads there are.
 */
@Internal
public final class Grouping {
  /** A walk of fewer vectors takes about as long as it does to wake a thread. */
  static final int MIN_VECTORS = 100_000;

  private static final int MAX_GROUPS = 16;

  private Grouping() {}

  /** The places of the segments, largest first, in groups that are all large enough. */
  public static List<int[]> of(int[] sizes) {
    long[] largestFirst = new long[sizes.length];
    long left = 0;
    for (int i = 0; i < sizes.length; i++) {
      largestFirst[i] = ((long) -sizes[i] << 32) | i;
      left += sizes[i];
    }
    Arrays.sort(largestFirst);
    long enough = Math.max(MIN_VECTORS, left / MAX_GROUPS);
    List<int[]> groups = new ArrayList<>();
    long filled = 0;
    for (int start = 0, end = 1; end <= sizes.length; end++) {
      filled += sizes[(int) largestFirst[end - 1]];
      if (end == sizes.length || (filled >= enough && left - filled >= enough)) {
        int[] group = new int[end - start];
        for (int i = 0; i < group.length; i++) {
          group[i] = (int) largestFirst[start + i];
        }
        groups.add(group);
        left -= filled;
        filled = 0;
        start = end;
      }
    }
    return groups;
  }
}
