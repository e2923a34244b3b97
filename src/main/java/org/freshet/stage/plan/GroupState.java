package org.freshet.stage.plan;

import java.util.ArrayList;
import java.util.BitSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BooleanSupplier;
import org.freshet.quantize.PreparedQuery;
import org.freshet.stage.Nominees;
import org.freshet.stage.Picks;
import org.freshet.stage.SearchSpec;

/** What the stages of one group share. For one thread at a time. */
final class GroupState {
  final SearchSpec spec;
  final PreparedQuery query;
  final BooleanSupplier stop;
  final boolean nested;
  final Bounds bounds;

  /**
   * The accepted codes that wait for their final scores. Their segments are places in the group.
   */
  final NomineeList pool = new NomineeList();

  /** The results so far, and some that have been beaten. */
  final List<Found> found = new ArrayList<>();

  /** The sources whose codes have turned out to be off by more than they seemed able to be. */
  final BitSet disproved = new BitSet();

  final Picks picks = new Picks();

  /** What {@link Nominees#shared} hands out. */
  final Map<Class<?>, Object> shared = new HashMap<>(2);

  /** The estimates that no filter has checked yet, which stand in for the cut; or null. */
  Least unchecked;

  GroupState(SearchSpec spec, PreparedQuery query, boolean nested, BooleanSupplier stop) {
    this.spec = spec;
    this.query = query;
    this.stop = stop;
    this.nested = nested;
    this.bounds = new Bounds(spec, query, nested);
  }

  float cut() {
    return unchecked == null ? bounds.cut() : Math.min(bounds.cut(), unchecked.last());
  }
}
