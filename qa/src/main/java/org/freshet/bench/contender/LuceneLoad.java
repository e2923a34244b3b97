package org.freshet.bench.contender;

import java.io.IOException;
import java.nio.file.Path;
import java.util.SplittableRandom;
import org.apache.lucene.codecs.KnnVectorsFormat;
import org.apache.lucene.codecs.lucene104.Lucene104Codec;
import org.apache.lucene.document.Document;
import org.apache.lucene.document.KnnByteVectorField;
import org.apache.lucene.document.KnnFloatVectorField;
import org.apache.lucene.document.NumericDocValuesField;
import org.apache.lucene.index.IndexWriter;
import org.apache.lucene.index.IndexWriterConfig;
import org.apache.lucene.index.NoMergePolicy;
import org.apache.lucene.index.SerialMergeScheduler;
import org.apache.lucene.index.TieredMergePolicy;
import org.apache.lucene.search.Sort;
import org.apache.lucene.search.SortField;
import org.apache.lucene.store.Directory;
import org.apache.lucene.store.MMapDirectory;
import org.elasticsearch.index.MergePolicyConfig;
import org.freshet.quantize.Elements;
import org.freshet.tools.data.Similarity;

/** Writes vectors into a Lucene index on the calling thread, merges included. */
public final class LuceneLoad {
  /** The field of the vectors. */
  public static final String VECTOR = "vector";

  /** The field of their positions in the data set. */
  public static final String ID = "id";

  /** How many tenants share the documents. */
  public static final int TENANTS = 100;

  private static final String TENANT = "tenant";

  /** About what a busy shard takes in between two refreshes. */
  private static final int DOCS_A_REFRESH = 5000;

  /** Smaller data sets are still flushed this often, so that they too leave several segments. */
  private static final int MIN_REFRESHES = 12;

  /** The most that Lucene lets one thread buffer. */
  private static final int MAX_BUFFER_MB = 2047;

  private LuceneLoad() {}

  /** Makes an index of one layout in a folder. */
  public static void write(
      Path folder,
      KnnVectorsFormat format,
      Elements elements,
      float[][] vectors,
      Similarity similarity,
      Layout layout)
      throws IOException {
    IndexWriterConfig config = config(format);
    if (layout == Layout.SORTED) {
      config.setIndexSort(new Sort(new SortField(TENANT, SortField.Type.LONG)));
    }
    if (layout == Layout.LOADED || layout == Layout.SORTED) {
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
        Document document = new Document();
        document.add(
            elements.areBytes()
                ? new KnnByteVectorField(
                    VECTOR, bytes(elements, vectors[id]), similarity.function())
                : new KnnFloatVectorField(VECTOR, vectors[id], similarity.function()));
        document.add(new NumericDocValuesField(ID, id));
        if (layout == Layout.SORTED) {
          document.add(new NumericDocValuesField(TENANT, tenantOf(id)));
        }
        writer.addDocument(document);
      }
      if (layout == Layout.SINGLE) {
        // Does nothing unless the vectors overflowed the buffer.
        writer.forceMerge(1);
      }
    }
  }

  /** Whole numbers as bytes, or ones and zeros as bits. */
  static byte[] bytes(Elements elements, float[] vector) {
    int each = elements.floats(1);
    byte[] bytes = new byte[vector.length / each];
    for (int dim = 0; dim < vector.length; dim++) {
      bytes[dim / each] |= (byte) ((int) vector[dim] << (dim % each));
    }
    return bytes;
  }

  /**
   * A document's tenant, from 1 to {@link #TENANTS}. The n-th has about 1 / n of the first's share.
   */
  public static int tenantOf(int id) {
    return (int) Math.pow(TENANTS + 1, new SplittableRandom(id).nextDouble());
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
