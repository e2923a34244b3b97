package org.freshet.codec;

import java.io.IOException;
import org.apache.lucene.search.AcceptDocs;
import org.freshet.Internal;

/**
 * A filter that has not been run yet, so that a stage can choose how much of it to run. Until
 * {@link #bits} is called, {@link #cost} is only an estimate.
 */
@Internal
public abstract class LazyAcceptDocs extends AcceptDocs {
  /** About how many nanoseconds {@link #bits} will take: 0 once it has run. */
  public abstract double bitsCost() throws IOException;

  /** Sets {@code accepted[i]} for each of {@code docs[0..count)}, which ascend. */
  public abstract void check(int[] docs, int count, boolean[] accepted) throws IOException;
}
