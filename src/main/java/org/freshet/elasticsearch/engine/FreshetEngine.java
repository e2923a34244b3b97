package org.freshet.elasticsearch.engine;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.apache.lucene.index.FieldInfo;
import org.apache.lucene.index.LeafReaderContext;
import org.apache.lucene.index.MergePolicy;
import org.apache.lucene.index.SegmentCommitInfo;
import org.apache.lucene.index.SegmentReader;
import org.elasticsearch.common.UUIDs;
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
import org.freshet.codec.FreshetVectorsFormat;
import org.freshet.codec.MergeBudget;
import org.freshet.elasticsearch.common.VectorField;
import org.freshet.elasticsearch.mapper.Serving;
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
  public FreshetEngine(EngineConfig config, MergeBudget budget) {
    super(
        EngineConfig.builder(config)
            .codecProvider(new FreshetCodecProvider(config, budget))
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
        Map<String, Integer> stages = staleStagesBySegment(field);
        rewrite.consider(stages);
        task.ensureNotCancelled();
        try {
          // Unlike other merges, forced ones are not throttled. And a snapshot takes the files of
          // the one before unless the id of the last forced merge has changed.
          forceMerge(false, StreamMergePolicy.ANY_NUMBER, false, UUIDs.randomBase64UUID());
        } finally {
          // An abort shows as a failed merge, which is not the cause to report.
          task.ensureNotCancelled();
        }
        if (rewrite.current() != null) {
          rewritten += stages.getOrDefault(rewrite.current().info.name, 0);
          if (rewrite.takeCommit()) {
            flush(false, true);
          }
        } else if (rewrite.isWaiting()) {
          Thread.sleep(POLL_MILLIS);
        }
      } while (rewrite.current() != null || rewrite.isWaiting());
    } finally {
      StreamMergePolicy.REWRITE.remove();
    }
    flush(true, true);
    // A forced merge does not look for ordinary ones to follow it.
    forceMerge(false, -1, false, null);
    return rewritten;
  }

  /** For each segment, how many of its stages are to be rewritten: of one field, or of all. */
  private Map<String, Integer> staleStagesBySegment(String field) {
    Map<String, Integer> stages = new HashMap<>();
    try (Searcher searcher = acquireSearcher("freshet_reconfigure", SearcherScope.INTERNAL)) {
      for (LeafReaderContext leaf : searcher.getIndexReader().leaves()) {
        SegmentReader segment = Lucene.segmentReader(leaf.reader());
        int stale = 0;
        for (FieldInfo info : segment.getFieldInfos()) {
          stale += (field == null || field.equals(info.name)) && isStale(info) ? 1 : 0;
        }
        stages.put(segment.getSegmentName(), stale);
      }
    }
    return stages;
  }

  /** A field that has lost all its vectors still has its format, and needs its reader. */
  private boolean isStale(FieldInfo field) {
    Serving serving = field.hasVectorValues() ? serving(field.name) : null;
    if (serving == null) {
      return false;
    }
    // The options of a stream_vector may have changed. A dense_vector has none of Freshet's.
    return (serving.isServed() && !serving.inPlace())
        || serving.isServed() == FreshetVectorsFormat.isForeign(field);
  }

  private Serving serving(String field) {
    return Serving.of(
        config().getMapperService().mappingLookup(), config().getIndexSettings(), field);
  }

  /**
   * The scheduler calls this just before it reserves a merge's disk, which it takes for that of the
   * sources. A merge writes the floats too, also where it deletes them afterwards.
   */
  @Override
  protected long estimateMergeBytes(MergePolicy.OneMerge merge) {
    long floatBytes = 0;
    for (Mapper mapper : config().getMapperService().mappingLookup().fieldMappers()) {
      Serving serving = serving(mapper.fullPath());
      if (serving != null && serving.isServed() && !serving.keepsFloats()) {
        floatBytes +=
            Float.BYTES
                * Objects.requireNonNullElse(VectorField.dimsOf(serving.stock().fieldType()), 0);
      }
    }
    long docs = 0;
    for (SegmentCommitInfo segment : merge.segments) {
      docs += segment.info.maxDoc() - segment.getDelCount();
    }
    long sources = merge.estimatedMergeBytes;
    // Not every document has a vector, but those that do have 12 bits of codes for each float.
    merge.estimatedMergeBytes = sources + Math.min(docs * floatBytes, sources * Float.SIZE / 12);
    return super.estimateMergeBytes(merge);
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
