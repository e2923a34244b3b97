package org.freshet.elasticsearch.stages;

import java.io.IOException;
import java.util.List;
import org.elasticsearch.action.support.DefaultShardOperationFailedException;
import org.elasticsearch.action.support.broadcast.BroadcastResponse;
import org.elasticsearch.common.io.stream.StreamOutput;
import org.elasticsearch.common.io.stream.Writeable;
import org.elasticsearch.xcontent.XContentBuilder;

/** How many stages the shards that answered have rewritten, and the failures of the others. */
final class ReconfigureResponse extends BroadcastResponse {
  /** What one copy of a shard has rewritten. */
  record Shard(int stages) implements Writeable {
    @Override
    public void writeTo(StreamOutput out) throws IOException {
      out.writeVInt(stages);
    }
  }

  private final int stages;

  ReconfigureResponse(
      int total,
      int successful,
      int failed,
      List<Shard> shards,
      List<DefaultShardOperationFailedException> failures) {
    super(total, successful, failed, failures);
    this.stages = shards.stream().mapToInt(Shard::stages).sum();
  }

  @Override
  public void writeTo(StreamOutput out) throws IOException {
    super.writeTo(out);
    out.writeVInt(stages);
  }

  @Override
  protected void addCustomXContentFields(XContentBuilder out, Params params) throws IOException {
    out.field("stages", stages);
  }
}
