package org.freshet.elasticsearch.stages;

import org.apache.lucene.util.hnsw.HnswGraphBuilder;
import org.apache.lucene.util.packed.PackedInts;
import org.elasticsearch.index.mapper.vectors.DenseVectorFieldMapper.DenseVectorFieldType;
import org.elasticsearch.index.mapper.vectors.DenseVectorFieldMapper.DenseVectorIndexOptions;
import org.elasticsearch.index.mapper.vectors.DenseVectorFieldMapper.Element;
import org.elasticsearch.index.mapper.vectors.DenseVectorFieldMapper.ElementType;
import org.freshet.elasticsearch.common.StockOptions;
import org.freshet.elasticsearch.common.VectorField;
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
  static long freshet(int vectors, DenseVectorFieldType field, int shardDocs) {
    int dims = field.getVectorDimensions();
    int codes =
        VectorField.hasFloats(field.getElementType()) ? roundUp(roundUp(dims, 8) / 2 + 23, 32) : 0;
    long lists = ListStages.mostBytes(vectors, dims, shardDocs);
    return (long) vectors * (rawBytes(field) + codes + ORDINAL) + lists + perSegment(dims);
  }

  /** The floats that a segment of bfloat16 is built from. */
  static long scratch(int vectors, DenseVectorFieldType field) {
    return field.getElementType() == ElementType.BFLOAT16 ? 2L * vectors * rawBytes(field) : 0;
  }

  private static int rawBytes(DenseVectorFieldType field) {
    return Element.getElement(field.getElementType()).getNumBytes(field.getVectorDimensions());
  }

  /** Under the field's own index type, with a graph whose nodes are all full. */
  static long stock(int vectors, DenseVectorFieldType field) {
    int dims = field.getVectorDimensions();
    DenseVectorIndexOptions options = field.getIndexOptions();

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
    int maxLinks =
        StockOptions.of(field).get("m") instanceof Number m
            ? m.intValue()
            : HnswGraphBuilder.DEFAULT_MAX_CONN;
    long graph = (2L * maxLinks + 8) * linkBytes;
    return vectors * (rawBytes(field) + codes + graph + ORDINAL) + perSegment(dims);
  }

  /** Means, and the last blocks of centroids. */
  private static long perSegment(int dims) {
    return FIXED + 32L * dims;
  }

  private static int roundUp(int value, int unit) {
    return Math.ceilDiv(value, unit) * unit;
  }
}
