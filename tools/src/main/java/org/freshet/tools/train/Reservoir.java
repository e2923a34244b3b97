package org.freshet.tools.train;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.function.Supplier;

/** A random sample of a stream of unknown length. */
final class Reservoir<T> {
  private final int capacity;
  private final Random random = new Random(1);
  private final List<T> sample = new ArrayList<>();
  private long seen;

  Reservoir(int capacity) {
    this.capacity = capacity;
  }

  /** The item is only made if it is drawn. It may then turn out to be null, and is left out. */
  void offer(Supplier<T> item) {
    seen++;
    long place = sample.size() < capacity ? sample.size() : random.nextLong(seen);
    T drawn = place < capacity ? item.get() : null;
    if (drawn != null && place == sample.size()) {
      sample.add(drawn);
    } else if (drawn != null) {
      sample.set((int) place, drawn);
    }
  }

  int size() {
    return sample.size();
  }

  /** Up to so many of the sample, in random order. */
  List<T> take(int most) {
    Collections.shuffle(sample, random);
    return sample.subList(0, Math.min(most, sample.size()));
  }
}
