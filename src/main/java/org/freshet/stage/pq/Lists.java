package org.freshet.stage.pq;

import java.io.IOException;
import org.apache.lucene.store.RandomAccessInput;
import org.freshet.graph.RecallCurve;
import org.freshet.inverted.Postings;
import org.freshet.quantize.Geometry;
import org.freshet.stage.store.StageInput;

/**
 * How a stage's vectors are divided into lists, which lie one after another.
 *
 * @param starts the position where each list starts, and last the number of vectors
 * @param longest for each list the length of its longest vector; null unless lengths are ranked by
 * @param curve the recall that each number of positions buys; null for one list, and until measured
 */
@SuppressWarnings("ArrayRecordComponent") // Never compared.
record Lists(int[] starts, float[] longest, RecallCurve curve) {
  /** A smaller stage is scanned in a few times what it takes to fill its distance table. */
  private static final int MIN_SIZE = 4096;

  /** How many lists a stage gets if the option asks for so many, or with 0 leaves that open. */
  static int countFor(int asked, int size) {
    if (asked > 0) {
      return Math.min(asked, size);
    }
    return size < MIN_SIZE ? 1 : (int) Math.round(Math.sqrt(size));
  }

  /** The lists of {@code postings}, without a curve. */
  static Lists of(Postings postings, PqCodes codes) throws IOException {
    if (codes.geometry() != Geometry.INNER_PRODUCT) {
      return new Lists(postings.starts(), null, null);
    }
    float[] longest = new float[postings.lists()];
    RandomAccessInput notes = codes.notes().randomAccess();
    for (int list = 0; list < longest.length; list++) {
      for (int at = postings.starts()[list]; at < postings.starts()[list + 1]; at++) {
        int note = notes.readInt((long) postings.ords()[at] * Integer.BYTES);
        longest[list] = Math.max(longest[list], PqCodes.fromShortFloat(note >>> 16));
      }
    }
    return new Lists(postings.starts(), longest, null);
  }

  static Lists read(StageInput in, PqCodes codes) throws IOException {
    int[] starts = new int[in.readBounded("the number of lists", 1, in.size()) + 1];
    for (int list = 1; list < starts.length; list++) {
      int left = in.size() - starts[list - 1];
      starts[list] =
          starts[list - 1]
              + in.readBounded("a list's size", list + 1 < starts.length ? 0 : left, left);
    }
    boolean lengths = codes.geometry() == Geometry.INNER_PRODUCT;
    float[] longest = lengths ? in.readFloats(starts.length - 1) : null;
    RecallCurve curve =
        starts.length == 2 ? null : RecallCurve.of(in.readFloats(RecallCurve.VALUES));
    return new Lists(starts, longest, curve);
  }

  int count() {
    return starts.length - 1;
  }

  int size() {
    return starts[count()];
  }

  /** The list that holds a position. */
  int listAt(int position) {
    int low = 0;
    for (int high = count(); high - low > 1; ) {
      int middle = (low + high) >>> 1;
      if (starts[middle] <= position) {
        low = middle;
      } else {
        high = middle;
      }
    }
    return low;
  }
}
