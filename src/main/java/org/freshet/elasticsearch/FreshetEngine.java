package org.freshet.elasticsearch;

import java.util.ArrayList;
import java.util.List;
import org.elasticsearch.index.engine.EngineConfig;
import org.elasticsearch.index.engine.InternalEngine;
import org.elasticsearch.index.mapper.Mapper;
import org.elasticsearch.index.mapper.MappingLookup;
import org.elasticsearch.index.mapper.vectors.DenseVectorFieldMapper;
import org.elasticsearch.index.shard.DenseVectorStats;

/**
 * The stock engine, writing with {@link FreshetCodecProvider}'s codecs and {@link
 * StreamMergePolicy}.
 */
final class FreshetEngine extends InternalEngine {
  FreshetEngine(EngineConfig config) {
    super(
        EngineConfig.builder(config)
            .codecProvider(new FreshetCodecProvider(config))
            .mergePolicy(new StreamMergePolicy(config))
            .build());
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
