package org.freshet.elasticsearch.common.job;

import java.io.IOException;
import org.elasticsearch.action.ActionResponse;
import org.elasticsearch.action.support.TransportAction;
import org.elasticsearch.common.io.stream.StreamOutput;
import org.elasticsearch.xcontent.ToXContentObject;
import org.elasticsearch.xcontent.XContentBuilder;
import org.freshet.Internal;

/** A {@link Job}'s reply. */
@Internal
public final class JobResponse extends ActionResponse implements ToXContentObject {
  private final ToXContentObject reply;

  JobResponse(ToXContentObject reply) {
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
