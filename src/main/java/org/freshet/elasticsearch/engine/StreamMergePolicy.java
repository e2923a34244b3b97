package org.freshet.elasticsearch.engine;

import java.io.IOException;
import java.util.Map;
import org.apache.lucene.index.FilterMergePolicy;
import org.apache.lucene.index.LogByteSizeMergePolicy;
import org.apache.lucene.index.MergePolicy;
import org.apache.lucene.index.MergeTrigger;
import org.apache.lucene.index.SegmentCommitInfo;
import org.apache.lucene.index.SegmentInfos;
import org.elasticsearch.index.engine.EngineConfig;

/**
 * Elasticsearch's own choice of merge policy, made anew for each merge. A shard makes it only when
 * it starts, and so misses a {@code @timestamp} that the first document maps.
 */
final class StreamMergePolicy extends FilterMergePolicy {
  private final EngineConfig config;

  /** A forced merge to this many segments has none to join, and asks for {@link #REWRITE}. */
  static final int ANY_NUMBER = Integer.MAX_VALUE;

  /** Set on the thread that runs it. */
  static final ThreadLocal<Rewrite> REWRITE = new ThreadLocal<>();

  StreamMergePolicy(EngineConfig config) {
    super(config.getMergePolicy());
    this.config = config;
  }

  private MergePolicy current() {
    boolean timeBased = config.getMapperService().mappingLookup().getTimestampFieldType() != null;
    return config.getIndexSettings().getMergePolicy(timeBased);
  }

  @Override
  public MergeSpecification findMerges(
      MergeTrigger trigger, SegmentInfos segments, MergeContext context) throws IOException {
    return current().findMerges(trigger, segments, context);
  }

  @Override
  public MergeSpecification findForcedMerges(
      SegmentInfos segments,
      int maxSegments,
      Map<SegmentCommitInfo, Boolean> toMerge,
      MergeContext context)
      throws IOException {
    if (maxSegments != ANY_NUMBER) {
      return current().findForcedMerges(segments, maxSegments, toMerge, context);
    }
    Rewrite rewrite = REWRITE.get();
    return rewrite == null ? null : rewrite.next(segments, context);
  }

  @Override
  public MergeSpecification findForcedDeletesMerges(SegmentInfos segments, MergeContext context)
      throws IOException {
    MergePolicy policy = current();
    MergeSpecification merges = policy.findForcedDeletesMerges(segments, context);
    // The time-based policy joins all neighbours that have deletes, whatever their size.
    return merges != null && policy instanceof LogByteSizeMergePolicy timeBased
        ? split(merges, timeBased.getMaxMergeMB() * (1 << 20), context)
        : merges;
  }

  /** Cuts each merge into runs of neighbours that stay within a size, or stand alone. */
  private static MergeSpecification split(
      MergeSpecification merges, double maxBytes, MergeContext context) throws IOException {
    MergeSpecification runs = new MergeSpecification();
    for (OneMerge merge : merges.merges) {
      int start = 0;
      double bytes = 0;
      for (int i = 0; i < merge.segments.size(); i++) {
        SegmentCommitInfo segment = merge.segments.get(i);
        double kept = 1 - (double) context.numDeletesToMerge(segment) / segment.info.maxDoc();
        double own = kept * segment.sizeInBytes();
        if (i > start && bytes + own > maxBytes) {
          runs.add(new OneMerge(merge.segments.subList(start, i)));
          start = i;
          bytes = 0;
        }
        bytes += own;
      }
      runs.add(new OneMerge(merge.segments.subList(start, merge.segments.size())));
    }
    return runs;
  }

  @Override
  public MergeSpecification findFullFlushMerges(
      MergeTrigger trigger, SegmentInfos segments, MergeContext context) throws IOException {
    return current().findFullFlushMerges(trigger, segments, context);
  }
}
