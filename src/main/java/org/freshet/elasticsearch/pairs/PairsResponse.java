package org.freshet.elasticsearch.pairs;

import java.io.IOException;
import org.elasticsearch.action.ActionResponse;
import org.elasticsearch.action.support.TransportAction;
import org.elasticsearch.common.io.stream.StreamOutput;
import org.elasticsearch.xcontent.ToXContentObject;
import org.elasticsearch.xcontent.XContentBuilder;
import org.freshet.elasticsearch.pairs.coordinator.Job;

/** A {@link Job}'s reply. */
final class PairsResponse extends ActionResponse implements ToXContentObject {
  private final ToXContentObject reply;

  PairsResponse(ToXContentObject reply) {
    this.reply = reply;
  }

  @Override
  public XContentBuilder toXContent(XContentBuilder out, Params params) throws IOException {
    return reply.toXContent(out, params);
  }

  @Override
  public void writeTo(StreamOutput out) {
    TransportAction.localOnly();
  }
}
