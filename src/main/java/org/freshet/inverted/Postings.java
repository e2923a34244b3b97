package org.freshet.inverted;

import org.freshet.Internal;

/**
 * The ordinals of a stage, sorted into lists.
 *
 * @param starts where each list starts in {@code ords}, and last their number
 * @param ords ascending within each list
 */
@SuppressWarnings("ArrayRecordComponent") // Never compared, and too large to copy.
@Internal
public record Postings(int[] starts, int[] ords) {
  /** Puts each ordinal in the list that {@code listOf} names. */
  public static Postings of(int[] listOf, int lists) {
    int[] starts = new int[lists + 1];
    for (int list : listOf) {
      starts[list + 1]++;
    }
    for (int list = 0; list < lists; list++) {
      starts[list + 1] += starts[list];
    }
    int[] next = starts.clone();
    int[] ords = new int[listOf.length];
    for (int ord = 0; ord < listOf.length; ord++) {
      ords[next[listOf[ord]]++] = ord;
    }
    return new Postings(starts, ords);
  }

  /** The number of lists. */
  public int lists() {
    return starts.length - 1;
  }
}
