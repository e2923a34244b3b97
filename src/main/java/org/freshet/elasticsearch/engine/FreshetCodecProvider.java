package org.freshet.elasticsearch.engine;

import org.apache.lucene.codecs.Codec;
import org.apache.lucene.codecs.FilterCodec;
import org.apache.lucene.codecs.KnnVectorsFormat;
import org.apache.lucene.codecs.perfield.PerFieldKnnVectorsFormat;
import org.elasticsearch.index.IndexSettings;
import org.elasticsearch.index.codec.CodecProvider;
import org.elasticsearch.index.engine.EngineConfig;
import org.elasticsearch.index.mapper.MapperService;
import org.elasticsearch.threadpool.ThreadPool;
import org.freshet.codec.FreshetVectorsFormat;
import org.freshet.codec.MergeBudget;
import org.freshet.codec.StageOptions;
import org.freshet.codec.Storage;
import org.freshet.elasticsearch.mapper.Serving;

/**
 * Elasticsearch's codecs, each changed only in the format of dense fields, as {@link Serving} says.
 */
final class FreshetCodecProvider implements CodecProvider {
  private final CodecProvider stock;
  private final MapperService mapperService;
  private final ThreadPool threadPool;
  private final MergeBudget budget;

  FreshetCodecProvider(EngineConfig config, MergeBudget budget) {
    this.budget = budget;
    this.stock = config.getCodecProvider();
    this.mapperService = config.getMapperService();
    this.threadPool = config.getThreadPool();
  }

  @Override
  public String[] availableCodecs() {
    return stock.availableCodecs();
  }

  @Override
  public Codec codec(String name) {
    Codec codec = stock.codec(name);
    if (!(codec.knnVectorsFormat() instanceof PerFieldKnnVectorsFormat stockFormats)) {
      throw new IllegalArgumentException(
          "codec [" + name + "] cannot hold a [stream_vector]: it has one format for all vectors");
    }
    KnnVectorsFormat formats =
        new PerFieldKnnVectorsFormat() {
          @Override
          public KnnVectorsFormat getKnnVectorsFormatForField(String field) {
            // Lucene asks again for each flush and merge, so this follows the mapping and settings.
            return format(field, stockFormats);
          }
        };
    // Under the same name the stock codec reads these segments: it finds each field's format by
    // SPI.
    return new FilterCodec(codec.getName(), codec) {
      @Override
      public KnnVectorsFormat knnVectorsFormat() {
        return formats;
      }
    };
  }

  private KnnVectorsFormat format(String field, PerFieldKnnVectorsFormat stockFormats) {
    IndexSettings index = mapperService.getIndexSettings();
    Serving serving = Serving.of(mapperService.mappingLookup(), index, field);
    if (serving != null && serving.isServed()) {
      return format(serving.options(), serving.storage());
    }
    KnnVectorsFormat usual = stockFormats.getKnnVectorsFormatForField(field);
    // The stock codec does not see the mapper within a stream_vector.
    return serving == null || serving.inPlace()
        ? usual
        : serving.stock().getKnnVectorsFormatForField(usual, index, threadPool);
  }

  private KnnVectorsFormat format(StageOptions options, Storage storage) {
    if (mapperService.getIndexSettings().isIntraMergeParallelismEnabled()) {
      // The pool does not exist on a node that has the thread pool merge scheduler turned off.
      ThreadPool.Info pool = threadPool.info(ThreadPool.Names.MERGE);
      if (pool != null && pool.getMax() > 1) {
        return new FreshetVectorsFormat(
            options, storage, pool.getMax(), threadPool.executor(ThreadPool.Names.MERGE), budget);
      }
    }
    return new FreshetVectorsFormat(options, storage, 1, null, budget);
  }
}
