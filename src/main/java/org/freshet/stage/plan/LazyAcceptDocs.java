package org.freshet.stage.plan;

import java.io.IOException;
import org.apache.lucene.search.AcceptDocs;
import org.freshet.Internal;

/**
 * A filter that has not been run yet. {@link #cost} and {@link #bits} run it in full. All answers
 * are exact, so a plan that goes by them is the same whether or not the filter is cached.
 */
@Internal
public abstract class LazyAcceptDocs extends AcceptDocs {
  /** Runs it in full, once. */
  public abstract DocSet inFull() throws IOException;

  /** Sets {@code accepted[i]} for each of {@code docs[0..count)}, which ascend. */
  public abstract void check(int[] docs, int count, boolean[] accepted) throws IOException;
}
