package org.freshet.elasticsearch.stages;

import java.util.List;
import org.elasticsearch.action.support.IndicesOptions;
import org.elasticsearch.client.internal.node.NodeClient;
import org.elasticsearch.common.Strings;
import org.elasticsearch.rest.BaseRestHandler;
import org.elasticsearch.rest.RestRequest;
import org.elasticsearch.rest.action.RestCancellableNodeClient;
import org.elasticsearch.rest.action.RestRefCountedChunkedToXContentListener;
import org.freshet.Internal;

/** The route of {@link TransportCopiesAction}. */
@Internal
public final class RestCopiesAction extends BaseRestHandler {
  /** Holds no state. */
  public RestCopiesAction() {}

  @Override
  public String getName() {
    return "freshet.copies";
  }

  @Override
  public List<Route> routes() {
    return List.of(new Route(RestRequest.Method.GET, "/{index}/_freshet/copies"));
  }

  @Override
  protected RestChannelConsumer prepareRequest(RestRequest rest, NodeClient client) {
    StagesRequest request =
        new StagesRequest(Strings.splitStringByCommaToArray(rest.param("index")));
    request.indicesOptions(IndicesOptions.fromRequest(rest, IndicesOptions.strictExpandOpen()));
    return channel ->
        new RestCancellableNodeClient(client, rest.getHttpChannel())
            .execute(
                TransportCopiesAction.TYPE,
                request,
                new RestRefCountedChunkedToXContentListener<>(channel));
  }
}
