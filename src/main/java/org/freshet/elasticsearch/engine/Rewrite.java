package org.freshet.elasticsearch.engine;

import java.io.IOException;
import java.util.List;
import java.util.Map;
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

  private Map<String, Integer> staleStages = Map.of();
  private boolean waiting;
  private long largestBytes;
  private long uncommittedBytes;
  private volatile SegmentCommitInfo current;

  /** Sets, by the name of each segment that was looked at, how many stale stages it holds. */
  void consider(Map<String, Integer> stages) {
    staleStages = stages;
  }

  /** The next merge, or null if there is none now. */
  MergePolicy.MergeSpecification next(SegmentInfos segments, MergePolicy.MergeContext context)
      throws IOException {
    firstNew = firstNew < 0 ? segments.counter : firstNew;
    current = null;
    waiting = false;
    for (SegmentCommitInfo segment : segments) {
      if (!isOld(segment.info.name)) {
        continue;
      }
      if (context.getMergingSegments().contains(segment)) {
        // Whatever its sources hold, a running merge may be writing under the old options.
        waiting = true;
      } else if (staleStages.getOrDefault(segment.info.name, 1) > 0) {
        // One that was not looked at has only just been written, perhaps under those too.
        current = segment;
        uncommittedBytes += segment.sizeInBytes();
        largestBytes = Math.max(largestBytes, segment.sizeInBytes());
        MergePolicy.MergeSpecification merges = new MergePolicy.MergeSpecification();
        merges.add(new MergePolicy.OneMerge(List.of(segment)));
        return merges;
      }
    }
    return null;
  }

  /**
   * The last commit keeps the rewritten segments on the disk beside their successors. This says
   * whether they are now worth a commit, and takes it that one follows.
   */
  boolean takeCommit() {
    boolean due = uncommittedBytes >= largestBytes / 4;
    uncommittedBytes = due ? 0 : uncommittedBytes;
    return due;
  }

  private boolean isOld(String name) {
    return Long.parseLong(name.substring(1), Character.MAX_RADIX) < firstNew;
  }

  /** The segment that {@link #next} chose, or null. */
  SegmentCommitInfo current() {
    return current;
  }

  /** Whether other merges hold old segments, and may leave one that is to be rewritten. */
  boolean isWaiting() {
    return waiting;
  }
}
