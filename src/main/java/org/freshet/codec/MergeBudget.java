package org.freshet.codec;

import java.io.Closeable;
import java.io.IOException;
import org.apache.lucene.util.IORunnable;
import org.freshet.Internal;

/** The heap that all running merges may hold between them. Safe for many threads. */
@Internal
public interface MergeBudget {
  /** Admits every merge at once. */
  MergeBudget UNLIMITED =
      new MergeBudget() {
        @Override
        public long limit() {
          return Long.MAX_VALUE;
        }

        @Override
        public Closeable admit(long bytes, IORunnable checkAborted) {
          return () -> {};
        }
      };

  /** In bytes. */
  long limit();

  /**
   * Waits until there is room, or nothing else is held, and holds the bytes until the result is
   * closed.
   *
   * @param checkAborted throws once the merge is not wanted any more
   */
  Closeable admit(long bytes, IORunnable checkAborted) throws IOException;
}
