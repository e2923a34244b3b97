package org.freshet.elasticsearch.stages;

import java.io.IOException;
import java.util.List;
import java.util.Map;
import org.elasticsearch.common.io.stream.StreamInput;
import org.elasticsearch.common.io.stream.StreamOutput;
import org.elasticsearch.common.io.stream.Writeable;
import org.elasticsearch.xcontent.ToXContentObject;
import org.elasticsearch.xcontent.XContentBuilder;
import org.freshet.codec.StageInfo;

/**
 * One field of one segment, as the reply lists it.
 *
 * @param vectors those of live documents
 * @param oldest the least timestamp of a live document, or null if it has none
 * @param newest the greatest, likewise
 * @param remark the kernels that search it, or why it is in a stock format
 */
record StageEntry(
    String index,
    int shard,
    String segment,
    String field,
    int vectors,
    int deleted,
    String oldest,
    String newest,
    StageInfo info,
    String remark)
    implements Writeable, ToXContentObject {
  /** The type of all that Freshet has not written. */
  static final String STOCK = "stock";

  /** The parts that are not codes. The stock formats have several names for theirs. */
  private static final List<String> OTHER_PARTS = List.of("vec", "vex", StageInfo.RESIDUALS);

  boolean isStock() {
    return info.type().equals(STOCK);
  }

  static StageEntry read(StreamInput in) throws IOException {
    return new StageEntry(
        in.readString(),
        in.readVInt(),
        in.readString(),
        in.readString(),
        in.readVInt(),
        in.readVInt(),
        in.readOptionalString(),
        in.readOptionalString(),
        new StageInfo(in.readString(), in.readMap(StreamInput::readVLong), in.readFloat()),
        in.readString());
  }

  @Override
  public void writeTo(StreamOutput out) throws IOException {
    out.writeString(index);
    out.writeVInt(shard);
    out.writeString(segment);
    out.writeString(field);
    out.writeVInt(vectors);
    out.writeVInt(deleted);
    out.writeOptionalString(oldest);
    out.writeOptionalString(newest);
    out.writeString(info.type());
    out.writeMap(info.bytes(), StreamOutput::writeVLong);
    out.writeFloat(info.quantizationError());
    out.writeString(remark);
  }

  @Override
  public XContentBuilder toXContent(XContentBuilder out, Params params) throws IOException {
    out.startObject();
    out.field("index", index).field("shard", shard).field("segment", segment);
    out.field("field", field).field("type", info.type());
    out.field("vectors", vectors).field("deleted", deleted);
    if (oldest == null) {
      out.nullField("time_range");
    } else {
      out.startObject("time_range").field("gte", oldest).field("lte", newest).endObject();
    }
    Map<String, Long> bytes = info.bytes();
    out.startObject("bytes");
    out.field("raw", bytes.getOrDefault("vec", 0L));
    out.field(
        "codes",
        bytes.keySet().stream()
            .filter(part -> !OTHER_PARTS.contains(part))
            .mapToLong(bytes::get)
            .sum());
    out.field("residuals", bytes.getOrDefault(StageInfo.RESIDUALS, 0L));
    out.field("graph", bytes.getOrDefault("vex", 0L));
    out.endObject();
    if (isStock()) {
      out.field("reason", remark);
    } else {
      out.field("quantization_error", info.quantizationError()).field("kernels", remark);
    }
    return out.endObject();
  }
}
