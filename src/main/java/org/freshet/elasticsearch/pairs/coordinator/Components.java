package org.freshet.elasticsearch.pairs.coordinator;

import org.elasticsearch.common.util.BigArrays;
import org.elasticsearch.common.util.LongArray;
import org.elasticsearch.core.Releasable;

/** Disjoint sets of numbered documents, in eight bytes each. A set's root is its least number. */
final class Components implements Releasable {
  /** 0 for a document in no set; a root's size, negated; or else a parent plus 1. */
  private final LongArray entries;

  Components(BigArrays arrays, long size) {
    this.entries = arrays.newLongArray(size, true);
  }

  /** Makes a document a set of its own, unless it is in one. */
  void add(long document) {
    if (!contains(document)) {
      entries.set(document, -1);
    }
  }

  void unite(long a, long b) {
    add(a);
    add(b);
    long first = root(a);
    long second = root(b);
    if (first != second) {
      long root = Math.min(first, second);
      long other = Math.max(first, second);
      entries.increment(root, entries.get(other));
      entries.set(other, root + 1);
    }
  }

  boolean contains(long document) {
    return entries.get(document) != 0;
  }

  /** The root of the set that the document is in. This halves the path there. */
  long root(long document) {
    assert contains(document) : document;
    long at = document;
    while (entries.get(at) > 0) {
      long parent = entries.get(at) - 1;
      if (entries.get(parent) > 0) {
        entries.set(at, entries.get(parent));
      }
      at = entries.get(at) - 1;
    }
    assert at <= document && entries.get(at) < 0;
    return at;
  }

  /** The size of the set of which this is the root; 0 if it is no root. */
  long sizeAt(long document) {
    return Math.max(0, -entries.get(document));
  }

  @Override
  public void close() {
    entries.close();
  }
}
