package org.freshet.stage.lvq;

import java.io.IOException;
import java.util.Map;
import java.util.Set;
import org.freshet.Internal;
import org.freshet.quantize.Geometry;
import org.freshet.stage.StageIndex;
import org.freshet.stage.store.StageInput;

/**
 * What an {@link LvqStage} may have beside its codes, to find the near ones. Safe for many threads.
 */
@Internal
public interface LvqIndex {
  /** Reads what follows the codes of a stage. */
  interface Reader {
    /** Null if the stage is too small for an index. */
    LvqIndex read(StageInput in, Geometry geometry) throws IOException;
  }

  /** One thread's view, which measures through {@code codes}. */
  StageIndex view(LvqSearcher codes);

  /** The sizes of its parts. */
  Map<String, Long> bytes();

  /** As {@link Stage#hotParts}. */
  Set<String> hotParts();
}
