package org.freshet.elasticsearch.engine;

import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.apache.lucene.index.MergePolicy;
import org.apache.lucene.index.SegmentCommitInfo;
import org.apache.lucene.index.SegmentInfos;

/**
 * One run of rewriting a shard's stages, each as a merge of that segment alone. It covers the
 * segments that were begun before it, since later ones get the current options anyway.
 */
final class Rewrite {
  /** Segments are numbered as they are begun. This is the first that is new; -1 until known. */
  private long firstNew = -1;

  private Set<String> candidates = Set.of();
  private boolean waiting;
  private volatile SegmentCommitInfo current;

  /** Sets the names of the segments that hold a stage of the right field. */
  void consider(Set<String> names) {
    candidates = names;
  }

  /** The next merge, or null if there is none now. */
  MergePolicy.MergeSpecification next(SegmentInfos segments, MergePolicy.MergeContext context) {
    firstNew = firstNew < 0 ? segments.counter : firstNew;
    current = null;
    // A candidate that is gone has just been merged, perhaps into a segment with the old options.
    Set<String> unseen = new HashSet<>(candidates);
    waiting = false;
    for (SegmentCommitInfo segment : segments) {
      unseen.remove(segment.info.name);
      if (candidates.contains(segment.info.name) && isOld(segment.info.name)) {
        if (!context.getMergingSegments().contains(segment)) {
          current = segment;
          MergePolicy.MergeSpecification merges = new MergePolicy.MergeSpecification();
          merges.add(new MergePolicy.OneMerge(List.of(segment)));
          return merges;
        }
        waiting = true;
      }
    }
    waiting |= unseen.stream().anyMatch(this::isOld);
    return null;
  }

  private boolean isOld(String name) {
    return Long.parseLong(name.substring(1), Character.MAX_RADIX) < firstNew;
  }

  /** The segment that {@link #next} chose, or null. */
  SegmentCommitInfo current() {
    return current;
  }

  /** Whether other merges hold segments that are still to be rewritten. */
  boolean isWaiting() {
    return waiting;
  }
}
