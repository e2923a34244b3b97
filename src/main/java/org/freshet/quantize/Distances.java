package org.freshet.quantize;

import java.io.IOException;
import org.freshet.Internal;

/** Approximate distances from one point to stored vectors. For one thread. */
@Internal
public interface Distances {
  /**
   * Sets {@code distances[i]} for each of {@code ords[0..count)}, at most {@link Rows#MAX_BATCH}.
   * Smaller is nearer. A distance may be negative, but is never NaN or positive infinity.
   */
  void measure(int[] ords, int count, float[] distances) throws IOException;
}
