package org.freshet.stage;

import java.util.Arrays;
import org.freshet.Internal;

/**
 * A stage that is being merged away, from which an index type may take what it can use.
 *
 * @param newOrds for each of its ordinals that in the merged stage, or -1 if it was deleted
 */
@SuppressWarnings("ArrayRecordComponent") // Never compared, and too large to copy.
@Internal
public record MergeSource(Stage stage, int[] newOrds) {

  /** How many of its vectors are not deleted. */
  public int live() {
    return (int) Arrays.stream(newOrds).filter(ord -> ord >= 0).count();
  }

  /** For each of the {@code size} merged ordinals that in this stage, or -1 if it is another's. */
  public int[] oldOrds(int size) {
    int[] oldOrds = new int[size];
    Arrays.fill(oldOrds, -1);
    for (int ord = 0; ord < newOrds.length; ord++) {
      if (newOrds[ord] >= 0) {
        oldOrds[newOrds[ord]] = ord;
      }
    }
    return oldOrds;
  }
}
