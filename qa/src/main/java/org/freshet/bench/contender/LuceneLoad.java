package org.freshet.bench.contender;

import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import org.apache.lucene.codecs.KnnVectorsFormat;
import org.apache.lucene.codecs.lucene104.Lucene104Codec;
import org.apache.lucene.document.KnnFloatVectorField;
import org.apache.lucene.document.NumericDocValuesField;
import org.apache.lucene.index.IndexWriter;
import org.apache.lucene.index.IndexWriterConfig;
import org.apache.lucene.index.NoMergePolicy;
import org.apache.lucene.index.SerialMergeScheduler;
import org.apache.lucene.index.TieredMergePolicy;
import org.apache.lucene.store.Directory;
import org.apache.lucene.store.MMapDirectory;
import org.elasticsearch.index.MergePolicyConfig;
import org.freshet.tools.data.Similarity;

/** Writes vectors into a Lucene index on the calling thread, merges included. */
public final class LuceneLoad {
  /** The field of the vectors. */
  public static final String VECTOR = "vector";

  /** The field of their positions in the data set. */
  public static final String ID = "id";

  /** About what a busy shard takes in between two refreshes. */
  private static final int DOCS_A_REFRESH = 5000;

  /** Smaller data sets are still flushed this often, so that they too leave several segments. */
  private static final int MIN_REFRESHES = 12;

  /** The most that Lucene lets one thread buffer. */
  private static final int MAX_BUFFER_MB = 2047;

  private LuceneLoad() {}

  /** Makes an index of one layout in a folder. */
  public static void write(
      Path folder, KnnVectorsFormat format, float[][] vectors, Similarity similarity, Layout layout)
      throws IOException {
    IndexWriterConfig config = config(format);
    if (layout == Layout.LOADED) {
      config.setMaxBufferedDocs(docsARefresh(vectors.length));
    } else if (layout == Layout.STAGED) {
      config.setMergePolicy(NoMergePolicy.INSTANCE);
      config.setMaxBufferedDocs(Math.max(2, Math.ceilDiv(vectors.length, Layout.STAGES)));
    } else {
      config.setUseCompoundFile(false);
    }
    try (Directory directory = new MMapDirectory(folder);
        IndexWriter writer = new IndexWriter(directory, config)) {
      for (int id = 0; id < vectors.length; id++) {
        writer.addDocument(
            List.of(
                new KnnFloatVectorField(VECTOR, vectors[id], similarity.function()),
                new NumericDocValuesField(ID, id)));
      }
      if (layout == Layout.SINGLE) {
        // Does nothing unless the vectors overflowed the buffer.
        writer.forceMerge(1);
      }
    }
  }

  /** How many documents a load of this many takes in between two flushes. */
  public static int docsARefresh(int size) {
    return Math.clamp(size / MIN_REFRESHES, 2, DOCS_A_REFRESH);
  }

  /** Elasticsearch's default merge policy, run on the calling thread, and the largest buffer. */
  public static IndexWriterConfig config(KnnVectorsFormat format) {
    TieredMergePolicy policy =
        new TieredMergePolicy()
            .setFloorSegmentMB(MergePolicyConfig.DEFAULT_FLOOR_SEGMENT.getMbFrac())
            .setMaxMergedSegmentMB(MergePolicyConfig.DEFAULT_MAX_MERGED_SEGMENT.getMbFrac())
            .setSegmentsPerTier(MergePolicyConfig.DEFAULT_SEGMENTS_PER_TIER)
            .setMaxMergeAtOnce(MergePolicyConfig.DEFAULT_MAX_MERGE_AT_ONCE);
    return new IndexWriterConfig()
        .setCodec(
            new Lucene104Codec() {
              @Override
              public KnnVectorsFormat getKnnVectorsFormatForField(String field) {
                return format;
              }
            })
        .setMergePolicy(policy)
        .setMergeScheduler(new SerialMergeScheduler())
        .setRAMBufferSizeMB(MAX_BUFFER_MB)
        .setRAMPerThreadHardLimitMB(MAX_BUFFER_MB);
  }
}
