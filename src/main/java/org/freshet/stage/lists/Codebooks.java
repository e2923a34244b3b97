package org.freshet.stage.lists;

import java.io.Closeable;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.WeakHashMap;
import java.util.stream.Stream;
import org.apache.lucene.index.FieldInfo;
import org.apache.lucene.index.SegmentInfo;
import org.apache.lucene.store.AlreadyClosedException;
import org.apache.lucene.store.Directory;

/**
 * The codebooks that a directory's segments use, so that a new segment can use one of them too.
 *
 * <p>Lucene shows a flush no other segment, and may make a new format for each. So this is kept by
 * directory for the whole JVM. It holds the codebooks of the open segments, and those of the last
 * few that were written and have yet to be opened. Nothing depends on it but speed. A codebook says
 * much about its vectors, and never reaches another directory from here.
 */
final class Codebooks {
  private static final int MAX_UNOPENED = 4;

  private static final Map<Directory, Map<String, Codebooks>> ALL = new WeakHashMap<>();

  /** One for each open segment, whose files hold its tables. */
  private final List<Codebook> open = new ArrayList<>();

  /** On the heap, the last written first. */
  private final List<Codebook> unopened = new ArrayList<>();

  private Codebooks() {}

  /** Those of one field. */
  static Codebooks of(SegmentInfo segment, FieldInfo field) {
    synchronized (ALL) {
      return ALL.computeIfAbsent(segment.dir, _ -> new HashMap<>())
          .computeIfAbsent(field.name, _ -> new Codebooks());
    }
  }

  /** Offers that of an open segment, until the result is closed. */
  synchronized Closeable opened(Codebook codebook) {
    open.add(codebook);
    unopened.removeIf(codebook::isSameAs);
    return () -> closed(codebook);
  }

  @SuppressWarnings("ReferenceEquality") // Other segments hold equal ones.
  private synchronized void closed(Codebook codebook) {
    open.removeIf(other -> other == codebook);
  }

  /** Offers one on the heap that a segment has been written with. */
  synchronized void written(Codebook codebook) {
    unopened.removeIf(codebook::isSameAs);
    unopened.addFirst(codebook);
    if (unopened.size() > MAX_UNOPENED) {
      unopened.removeLast();
    }
  }

  /** All, with repeats. Their tables may close at any time, and only {@link #take} reads them. */
  synchronized List<Codebook> offered() {
    return Stream.concat(unopened.stream(), open.stream()).toList();
  }

  /** The same codebook on the heap; null if no segment can give it any more. */
  Codebook take(Codebook wanted) {
    return offered().stream()
        .filter(wanted::isSameAs)
        .map(Codebooks::copyOrNull)
        .filter(Objects::nonNull)
        .findFirst()
        .orElse(null);
  }

  private static Codebook copyOrNull(Codebook codebook) {
    try {
      return codebook.verifiedCopy();
    } catch (IOException | AlreadyClosedException _) {
      // Its segment is closing, or cannot be read. Neither is a reason for a flush to fail.
      return null;
    }
  }
}
