package org.freshet.stage;

import java.io.IOException;
import org.freshet.Internal;

/** Hands out ordinals in ascending order. */
@Internal
public interface Ordinals {
  /** Fills {@code ords} and returns how many it got, which is fewer only at the end. */
  int next(int[] ords) throws IOException;
}
