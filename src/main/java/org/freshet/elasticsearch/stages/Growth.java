package org.freshet.elasticsearch.stages;

import java.io.IOException;
import org.apache.lucene.index.FieldInfo;
import org.apache.lucene.index.SegmentReader;
import org.apache.lucene.index.VectorEncoding;
import org.elasticsearch.common.io.stream.StreamInput;
import org.elasticsearch.common.io.stream.StreamOutput;
import org.elasticsearch.common.io.stream.Writeable;
import org.elasticsearch.index.mapper.MapperService;
import org.elasticsearch.index.mapper.vectors.DenseVectorFieldMapper.DenseVectorFieldType;
import org.elasticsearch.xcontent.ToXContent.Params;
import org.elasticsearch.xcontent.ToXContentObject;
import org.elasticsearch.xcontent.XContentBuilder;
import org.freshet.elasticsearch.mapper.Serving;

/**
 * Upper bounds on the disk that converting some segments takes.
 *
 * @param bytes by how much they grow in all
 * @param largestSegment the size of the largest while it is written
 */
record Growth(long bytes, long largestSegment) implements Writeable, ToXContentObject {
  static final Growth NONE = new Growth(0, 0);

  /** The other fields are written again too, and may compress a little differently. */
  private static final double OTHER_FIELDS = 0.02;

  /** For one segment, whose {@code dense_vector} fields go to Freshet's format or back. */
  static Growth of(SegmentReader segment, int shardDocs, MapperService mappers, boolean toStock)
      throws IOException {
    long before = 0;
    long after = 0;
    long scratch = 0;
    for (FieldInfo field : segment.getFieldInfos()) {
      Serving serving = Serving.of(mappers.mappingLookup(), mappers.getIndexSettings(), field.name);
      if (serving == null
          || !serving.inPlace()
          || !field.hasVectorValues()
          || FreshetFiles.holds(field) != toStock
          || (!toStock && serving.obstacle() != null)) {
        continue;
      }
      int vectors =
          field.getVectorEncoding() == VectorEncoding.BYTE
              ? segment.getByteVectorValues(field.name).size()
              : segment.getFloatVectorValues(field.name).size();
      DenseVectorFieldType type = serving.stock().fieldType();
      for (long part : segment.getVectorReader().getOffHeapByteSize(field).values()) {
        before += part;
      }
      after +=
          toStock
              ? FormatSizes.stock(vectors, type)
              : FormatSizes.freshet(vectors, type, shardDocs);
      scratch += toStock ? 0 : FormatSizes.scratch(vectors, type);
    }
    if (after == 0) {
      return NONE;
    }
    long size = segment.getSegmentInfo().sizeInBytes();
    long growth = after - before + (long) (OTHER_FIELDS * (size - before));
    // One that shrinks makes no room for those that are rewritten before it.
    return new Growth(Math.max(growth, 0), size + growth + scratch);
  }

  Growth and(Growth other) {
    return new Growth(bytes + other.bytes, Math.max(largestSegment, other.largestSegment));
  }

  static Growth read(StreamInput in) throws IOException {
    return new Growth(in.readVLong(), in.readVLong());
  }

  @Override
  public void writeTo(StreamOutput out) throws IOException {
    out.writeVLong(bytes);
    out.writeVLong(largestSegment);
  }

  @Override
  public XContentBuilder toXContent(XContentBuilder out, Params params) throws IOException {
    return out.startObject()
        .field("growth_in_bytes", bytes)
        .field("largest_segment_in_bytes", largestSegment)
        .endObject();
  }
}
