package org.freshet.elasticsearch.pairs.coordinator;

import java.io.IOException;
import org.elasticsearch.xcontent.ToXContentObject;
import org.elasticsearch.xcontent.XContentBuilder;

/** A document, as replies name it. */
record Member(String index, String id) implements ToXContentObject {
  @Override
  public XContentBuilder toXContent(XContentBuilder out, Params params) throws IOException {
    return out.startObject().field("_index", index).field("_id", id).endObject();
  }
}
