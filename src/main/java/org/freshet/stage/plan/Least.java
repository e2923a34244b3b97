package org.freshet.stage.plan;

import java.util.Comparator;
import java.util.HashMap;
import java.util.Map;
import java.util.TreeSet;
import org.apache.lucene.util.LongHeap;
import org.apache.lucene.util.NumericUtils;

/** The k least of the values that it is offered. Under each key only the least one counts. */
final class Least {
  private record Keyed(float value, long key) {}

  private static final Comparator<Keyed> ORDER =
      Comparator.comparingDouble(Keyed::value).thenComparingLong(Keyed::key);

  private final int k;

  /** Complemented, so that the greatest is on top. Null if keys can repeat. */
  private final LongHeap heap;

  // Null unless keys can repeat.
  private final TreeSet<Keyed> ordered;
  private final Map<Long, Keyed> byKey;

  private float last = Float.POSITIVE_INFINITY;

  Least(int k, boolean keysRepeat) {
    assert k > 0;
    this.k = k;
    this.heap = keysRepeat ? null : new LongHeap(Math.min(k, 128));
    this.ordered = keysRepeat ? new TreeSet<>(ORDER) : null;
    this.byKey = keysRepeat ? new HashMap<>() : null;
  }

  /** The k-th least, or infinity while there are fewer. */
  float last() {
    return last;
  }

  /** Takes a value that is less than {@link #last}. */
  void offer(long key, float value) {
    assert value < last;
    if (heap != null) {
      long entry = ~(long) NumericUtils.floatToSortableInt(value);
      long top = heap.size() < k ? heap.push(entry) : heap.updateTop(entry);
      last = heap.size() < k ? last : valueOf(top);
      return;
    }
    Keyed earlier = byKey.get(key);
    if (earlier == null || value < earlier.value) {
      Keyed keyed = new Keyed(value, key);
      byKey.put(key, keyed);
      ordered.add(keyed);
      if (earlier != null) {
        ordered.remove(earlier);
      } else if (ordered.size() > k) {
        byKey.remove(ordered.removeLast().key);
      }
      last = ordered.size() < k ? last : ordered.last().value;
    }
  }

  /** Offers its values to another, whose keys do not repeat. */
  void offerTo(Least other) {
    if (heap == null) {
      ordered.forEach(keyed -> other.offerIfLess(keyed.value));
    }
    for (int i = 1; heap != null && i <= heap.size(); i++) {
      other.offerIfLess(valueOf(heap.get(i)));
    }
  }

  private void offerIfLess(float value) {
    if (value < last) {
      offer(0, value);
    }
  }

  private static float valueOf(long entry) {
    return NumericUtils.sortableIntToFloat((int) ~entry);
  }
}
