package org.freshet.elasticsearch.engine;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.apache.lucene.index.FieldInfo;
import org.apache.lucene.index.LeafReaderContext;
import org.apache.lucene.index.SegmentCommitInfo;
import org.apache.lucene.index.SegmentReader;
import org.elasticsearch.common.lucene.Lucene;
import org.elasticsearch.index.IndexSettings;
import org.elasticsearch.index.engine.ElasticsearchMergeScheduler;
import org.elasticsearch.index.engine.EngineConfig;
import org.elasticsearch.index.engine.InternalEngine;
import org.elasticsearch.index.engine.MergeMetrics;
import org.elasticsearch.index.engine.ThreadPoolMergeExecutorService;
import org.elasticsearch.index.mapper.Mapper;
import org.elasticsearch.index.mapper.MappingLookup;
import org.elasticsearch.index.mapper.vectors.DenseVectorFieldMapper;
import org.elasticsearch.index.merge.OnGoingMerge;
import org.elasticsearch.index.shard.DenseVectorStats;
import org.elasticsearch.index.shard.ShardId;
import org.elasticsearch.tasks.CancellableTask;
import org.freshet.Internal;
import org.freshet.codec.StageInfo;
import org.freshet.elasticsearch.mapper.StreamVectorFieldMapper;
import org.freshet.elasticsearch.stages.Reconfigurable;

/**
 * The stock engine, writing with {@link FreshetCodecProvider}'s codecs and {@link
 * StreamMergePolicy}.
 */
@Internal
public final class FreshetEngine extends InternalEngine implements Reconfigurable {
  private static final long POLL_MILLIS = 100;

  /** Set while the superclass is constructed, so it must have no initializer. */
  private ElasticsearchMergeScheduler merges;

  /** Opens a shard. */
  public FreshetEngine(EngineConfig config) {
    super(
        EngineConfig.builder(config)
            .codecProvider(new FreshetCodecProvider(config))
            .mergePolicy(new StreamMergePolicy(config))
            .build());
  }

  @Override
  protected ElasticsearchMergeScheduler createMergeScheduler(
      ShardId shard,
      IndexSettings settings,
      ThreadPoolMergeExecutorService executor,
      MergeMetrics metrics) {
    merges = super.createMergeScheduler(shard, settings, executor, metrics);
    return merges;
  }

  @Override
  public int reconfigure(String field, CancellableTask task)
      throws IOException, InterruptedException {
    Rewrite rewrite = new Rewrite();
    task.addListener(() -> abort(rewrite.current()));
    int rewritten = 0;
    StreamMergePolicy.REWRITE.set(rewrite);
    try {
      do {
        refresh("freshet_reconfigure");
        Map<String, Integer> stages = stagesBySegment(field);
        rewrite.consider(stages.keySet());
        task.ensureNotCancelled();
        try {
          forceMerge(false, -1, true, null);
        } finally {
          // An abort shows as a failed merge, which is not the cause to report.
          task.ensureNotCancelled();
        }
        if (rewrite.current() != null) {
          rewritten += stages.get(rewrite.current().info.name);
        } else if (rewrite.isWaiting()) {
          Thread.sleep(POLL_MILLIS);
        }
      } while (rewrite.current() != null || rewrite.isWaiting());
    } finally {
      StreamMergePolicy.REWRITE.remove();
    }
    flush(false, true);
    return rewritten;
  }

  /**
   * For each segment that has any, its number of stages of the field, or of all if that is null.
   */
  private Map<String, Integer> stagesBySegment(String field) {
    Map<String, Integer> stages = new HashMap<>();
    try (Searcher searcher = acquireSearcher("freshet_reconfigure", SearcherScope.INTERNAL)) {
      for (LeafReaderContext leaf : searcher.getIndexReader().leaves()) {
        SegmentReader segment = Lucene.segmentReader(leaf.reader());
        for (FieldInfo info : segment.getFieldInfos()) {
          if (info.hasVectorValues()
              && (field == null || field.equals(info.name))
              && StageInfo.of(segment, info.name) != null) {
            stages.merge(segment.getSegmentName(), 1, Integer::sum);
          }
        }
      }
    }
    return stages;
  }

  private void abort(SegmentCommitInfo segment) {
    for (OnGoingMerge merge : merges.onGoingMerges()) {
      if (merge.getMergedSegments().equals(Collections.singletonList(segment))) {
        merge.getMerge().setAborted();
      }
    }
  }

  /** Counts {@code stream_vector} fields too; the stock method finds its fields by mapper class. */
  @Override
  public DenseVectorStats denseVectorStats(MappingLookup mapping) {
    if (mapping == null) {
      return new DenseVectorStats();
    }
    List<DenseVectorFieldMapper> fields = new ArrayList<>();
    for (Mapper mapper : mapping.fieldMappers()) {
      if (mapper instanceof StreamVectorFieldMapper stream) {
        fields.add(stream.denseVector());
      } else if (mapper instanceof DenseVectorFieldMapper dense) {
        fields.add(dense);
      }
    }
    try (Searcher searcher = acquireSearcher(DOC_STATS_SOURCE, SearcherScope.INTERNAL)) {
      return denseVectorStats(searcher.getIndexReader(), fields);
    }
  }
}
