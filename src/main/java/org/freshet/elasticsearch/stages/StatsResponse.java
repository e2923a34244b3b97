package org.freshet.elasticsearch.stages;

import java.io.IOException;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.elasticsearch.action.support.DefaultShardOperationFailedException;
import org.elasticsearch.action.support.broadcast.ChunkedBroadcastResponse;
import org.elasticsearch.common.collect.Iterators;
import org.elasticsearch.common.io.stream.StreamInput;
import org.elasticsearch.common.io.stream.StreamOutput;
import org.elasticsearch.common.io.stream.Writeable;
import org.elasticsearch.common.xcontent.ChunkedToXContentHelper;
import org.elasticsearch.xcontent.ToXContent;

/** The statistics of the shards that answered, by index, and the failures of the others. */
final class StatsResponse extends ChunkedBroadcastResponse {
  /** What one copy of a shard answers. */
  record Entry(String index, Statistics statistics) implements Writeable {
    Entry(StreamInput in) throws IOException {
      this(in.readString(), Statistics.read(in));
    }

    @Override
    public void writeTo(StreamOutput out) throws IOException {
      out.writeString(index);
      statistics.writeTo(out);
    }
  }

  private final Map<String, Statistics> indices = new TreeMap<>();

  StatsResponse(
      int total,
      int successful,
      int failed,
      List<Entry> copies,
      List<DefaultShardOperationFailedException> failures) {
    super(total, successful, failed, failures);
    copies.forEach(copy -> indices.merge(copy.index, copy.statistics, Statistics::plus));
  }

  @Override
  public void writeTo(StreamOutput out) throws IOException {
    super.writeTo(out);
    out.writeMap(indices, StreamOutput::writeWriteable);
  }

  @Override
  protected Iterator<ToXContent> customXContentChunks(ToXContent.Params params) {
    Statistics total = indices.values().stream().reduce(Statistics.NONE, Statistics::plus);
    return Iterators.concat(
        Iterators.<ToXContent>single((out, _) -> out.field("total", total)),
        ChunkedToXContentHelper.object(
            "indices",
            Iterators.<Map.Entry<String, Statistics>, ToXContent>map(
                indices.entrySet().iterator(),
                index -> (out, _) -> out.field(index.getKey(), index.getValue()))));
  }
}
