package org.freshet.elasticsearch.stages;

import java.io.IOException;
import org.apache.lucene.util.hnsw.HnswGraphBuilder;
import org.apache.lucene.util.packed.PackedInts;
import org.elasticsearch.common.xcontent.XContentHelper;
import org.elasticsearch.index.codec.vectors.BFloat16;
import org.elasticsearch.index.mapper.vectors.DenseVectorFieldMapper.DenseVectorFieldType;
import org.elasticsearch.index.mapper.vectors.DenseVectorFieldMapper.DenseVectorIndexOptions;
import org.elasticsearch.index.mapper.vectors.DenseVectorFieldMapper.ElementType;
import org.elasticsearch.xcontent.ToXContent;
import org.elasticsearch.xcontent.XContentType;
import org.freshet.stage.lists.ListStages;

/** The most bytes that one segment's vectors of a {@code dense_vector} take, in either format. */
final class FormatSizes {
  /** Headers, footers and alignment. */
  private static final int FIXED = 2048;

  /** The map from vectors to documents, where not every document has one. */
  private static final int ORDINAL = 4;

  private FormatSizes() {}

  /**
   * Under the default options. The parts are those of docs/file-format.md.
   *
   * @param shardDocs bounds the segment that the centroids may be learnt in
   */
  static long freshet(int vectors, int dims, int shardDocs) {
    int plane = roundUp(dims, 8) / 2;
    int codes = roundUp(plane + 23, 32) + 2 * plane;
    long lists = ListStages.mostBytes(vectors, dims, shardDocs);
    return (long) vectors * (Float.BYTES * dims + codes + ORDINAL) + lists + perSegment(dims);
  }

  /** Under the field's own index type, with a graph whose nodes are all full. */
  static long stock(int vectors, int dims, DenseVectorFieldType field) throws IOException {
    DenseVectorIndexOptions options = field.getIndexOptions();
    int raw =
        dims * (field.getElementType() == ElementType.BFLOAT16 ? BFloat16.BYTES : Float.BYTES);
    int corrections = 20;
    int codes =
        options == null
            ? 0
            : switch (options.getType()) {
              case HNSW, FLAT -> 0;
              case BBQ_HNSW, BBQ_FLAT -> roundUp(dims, 64) / Byte.SIZE + corrections;
              case INT4_HNSW, INT4_FLAT -> roundUp(dims, 2) / 2 + corrections;
              default -> dims + corrections;
            };
    int linkBytes = Math.ceilDiv(PackedInts.bitsRequired(vectors), Byte.SIZE);
    long graph = (2L * maxLinks(options) + 8) * linkBytes;
    return vectors * (raw + codes + graph + ORDINAL) + perSegment(dims);
  }

  /** The classes of the options do not all tell their {@code m}, but each writes it. */
  private static int maxLinks(DenseVectorIndexOptions options) throws IOException {
    if (options == null) {
      return HnswGraphBuilder.DEFAULT_MAX_CONN;
    }
    var written =
        XContentHelper.toXContent(options, XContentType.JSON, ToXContent.EMPTY_PARAMS, false);
    return XContentHelper.convertToMap(written, false, XContentType.JSON).v2().get("m")
            instanceof Number m
        ? m.intValue()
        : HnswGraphBuilder.DEFAULT_MAX_CONN;
  }

  /** Means, and the last blocks of centroids. */
  private static long perSegment(int dims) {
    return FIXED + 32L * dims;
  }

  private static int roundUp(int value, int unit) {
    return Math.ceilDiv(value, unit) * unit;
  }
}
