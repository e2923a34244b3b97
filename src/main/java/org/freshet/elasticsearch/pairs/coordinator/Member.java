package org.freshet.elasticsearch.pairs.coordinator;

import java.io.IOException;
import org.elasticsearch.xcontent.ToXContentObject;
import org.elasticsearch.xcontent.XContentBuilder;
import org.freshet.elasticsearch.common.job.Position;
import org.freshet.elasticsearch.pairs.shard.FetchIds;

/**
 * A document, as replies name it.
 *
 * @param routing null if it has none
 */
record Member(String index, String id, String routing) implements ToXContentObject {
  static Member of(Position position, FetchIds.Id id) {
    return new Member(position.shard().index(), id.id(), id.routing());
  }

  @Override
  public XContentBuilder toXContent(XContentBuilder out, Params params) throws IOException {
    out.startObject().field("_index", index).field("_id", id);
    return (routing == null ? out : out.field("_routing", routing)).endObject();
  }
}
