package org.freshet.codec;

import java.util.Set;
import org.freshet.Internal;
import org.freshet.stage.Plan;
import org.freshet.stage.plan.SearchSpec;

/** Who decides between a scan and the index. */
public enum Strategy {
  /** Each segment takes what should cost least. */
  AUTO,
  /** Always measure the codes of the whole subset. */
  SCAN,
  /** Always search the index under the filter, in segments that have one. */
  INDEX;

  /** The plans that this leaves to choose from. */
  @Internal
  public Set<Plan> plans() {
    return switch (this) {
      case AUTO -> SearchSpec.ANY_PLAN;
      case SCAN -> Set.of(Plan.SCAN);
      case INDEX -> Set.of(Plan.INDEX);
    };
  }
}
