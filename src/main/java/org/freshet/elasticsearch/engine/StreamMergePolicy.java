package org.freshet.elasticsearch.engine;

import java.io.IOException;
import java.util.Map;
import org.apache.lucene.index.FilterMergePolicy;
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

  /** Takes the place of the merges that expunge deletes, on the thread that runs it. */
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
    return current().findForcedMerges(segments, maxSegments, toMerge, context);
  }

  @Override
  public MergeSpecification findForcedDeletesMerges(SegmentInfos segments, MergeContext context)
      throws IOException {
    Rewrite rewrite = REWRITE.get();
    return rewrite == null
        ? current().findForcedDeletesMerges(segments, context)
        : rewrite.next(segments, context);
  }

  @Override
  public MergeSpecification findFullFlushMerges(
      MergeTrigger trigger, SegmentInfos segments, MergeContext context) throws IOException {
    return current().findFullFlushMerges(trigger, segments, context);
  }
}
