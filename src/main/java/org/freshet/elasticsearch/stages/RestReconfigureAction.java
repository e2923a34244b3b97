package org.freshet.elasticsearch.stages;

import java.io.IOException;
import java.util.List;
import java.util.Map;
import org.elasticsearch.action.ActionListener;
import org.elasticsearch.action.support.IndicesOptions;
import org.elasticsearch.client.internal.node.NodeClient;
import org.elasticsearch.common.Strings;
import org.elasticsearch.rest.BaseRestHandler;
import org.elasticsearch.rest.RestRequest;
import org.elasticsearch.rest.RestResponse;
import org.elasticsearch.rest.RestStatus;
import org.elasticsearch.rest.action.RestToXContentListener;
import org.elasticsearch.tasks.Task;
import org.elasticsearch.xcontent.XContentBuilder;
import org.elasticsearch.xcontent.XContentParser;
import org.freshet.Internal;
import org.freshet.elasticsearch.common.BoundedValue;
import org.freshet.elasticsearch.common.OptionValues;

/**
 * The route of {@link TransportReconfigureAction}. Like a forced merge, it outlives its connection.
 */
@Internal
public final class RestReconfigureAction extends BaseRestHandler {
  private static final String FIELD = "field";

  /** Holds no state. */
  public RestReconfigureAction() {}

  @Override
  public String getName() {
    return "freshet.reconfigure";
  }

  @Override
  public List<Route> routes() {
    return List.of(new Route(RestRequest.Method.POST, "/{index}/_freshet/reconfigure"));
  }

  @Override
  protected RestChannelConsumer prepareRequest(RestRequest rest, NodeClient client)
      throws IOException {
    boolean waits = rest.paramAsBoolean("wait_for_completion", true);
    ReconfigureRequest request =
        new ReconfigureRequest(
            Strings.splitStringByCommaToArray(rest.param("index")), field(rest), !waits);
    request.indicesOptions(IndicesOptions.fromRequest(rest, request.indicesOptions()));
    if (waits) {
      return channel ->
          client.execute(
              TransportReconfigureAction.TYPE, request, new RestToXContentListener<>(channel));
    }
    return channel -> {
      Task task =
          client.executeLocally(TransportReconfigureAction.TYPE, request, ActionListener.noop());
      try (XContentBuilder reply = channel.newBuilder()) {
        reply.startObject().field("task", client.getLocalNodeId() + ":" + task.getId()).endObject();
        channel.sendResponse(new RestResponse(RestStatus.OK, reply));
      }
    };
  }

  private static String field(RestRequest rest) throws IOException {
    if (!rest.hasContent()) {
      return null;
    }
    try (XContentParser parser = rest.contentParser()) {
      Map<String, Object> body = BoundedValue.body(parser, BoundedValue.PARAMETER_VALUES);
      OptionValues.allowOnly(body, List.of(FIELD));
      return body.containsKey(FIELD) ? OptionValues.text(FIELD, body.get(FIELD)) : null;
    }
  }
}
