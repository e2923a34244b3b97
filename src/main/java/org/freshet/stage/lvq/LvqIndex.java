package org.freshet.stage.lvq;

import org.freshet.Internal;
import org.freshet.stage.StageIndex;

/**
 * What an {@link LvqStage} may have beside its codes, to find the near ones. Safe for many threads.
 */
@Internal
public interface LvqIndex {
  /** One thread's view, which measures through {@code codes}. */
  StageIndex view(LvqSearcher codes);

  /** Its size on disk. */
  long bytes();
}
