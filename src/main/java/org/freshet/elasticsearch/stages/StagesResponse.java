package org.freshet.elasticsearch.stages;

import java.io.IOException;
import java.util.Comparator;
import java.util.Iterator;
import java.util.List;
import org.elasticsearch.action.support.DefaultShardOperationFailedException;
import org.elasticsearch.action.support.broadcast.ChunkedBroadcastResponse;
import org.elasticsearch.common.io.stream.StreamOutput;
import org.elasticsearch.common.xcontent.ChunkedToXContentHelper;
import org.elasticsearch.xcontent.ToXContent;

/** The stages of the shards that answered, and the failures of the others. */
final class StagesResponse extends ChunkedBroadcastResponse {
  /** A segment's name is a counter, so this lists segments in the order that they were written. */
  private static final Comparator<StageEntry> ORDER =
      Comparator.comparing(StageEntry::index)
          .thenComparingInt(StageEntry::shard)
          .thenComparingInt(stage -> stage.segment().length())
          .thenComparing(StageEntry::segment);

  private final List<StageEntry> stages;

  StagesResponse(
      int total,
      int successful,
      int failed,
      List<ShardStages> shards,
      List<DefaultShardOperationFailedException> failures) {
    super(total, successful, failed, failures);
    this.stages = shards.stream().flatMap(shard -> shard.stages().stream()).sorted(ORDER).toList();
  }

  @Override
  public void writeTo(StreamOutput out) throws IOException {
    super.writeTo(out);
    out.writeCollection(stages);
  }

  @Override
  protected Iterator<ToXContent> customXContentChunks(ToXContent.Params params) {
    return ChunkedToXContentHelper.array("stages", stages.iterator());
  }
}
