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

/** The copies that answered, and the failures of the others. */
final class CopiesResponse extends ChunkedBroadcastResponse {
  private static final Comparator<ShardCopy> ORDER =
      Comparator.comparing((ShardCopy copy) -> copy.routing().getIndexName())
          .thenComparingInt(copy -> copy.routing().id())
          .thenComparing(copy -> !copy.routing().primary());

  private final List<ShardCopy> copies;

  CopiesResponse(
      int total,
      int successful,
      int failed,
      List<ShardCopy> copies,
      List<DefaultShardOperationFailedException> failures) {
    super(total, successful, failed, failures);
    this.copies = copies.stream().sorted(ORDER).toList();
  }

  @Override
  public void writeTo(StreamOutput out) throws IOException {
    super.writeTo(out);
    out.writeCollection(copies);
  }

  @Override
  protected Iterator<ToXContent> customXContentChunks(ToXContent.Params params) {
    return ChunkedToXContentHelper.array("copies", copies.iterator());
  }
}
