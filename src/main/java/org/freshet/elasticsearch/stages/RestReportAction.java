package org.freshet.elasticsearch.stages;

import java.util.List;
import org.elasticsearch.action.ActionType;
import org.elasticsearch.action.support.IndicesOptions;
import org.elasticsearch.action.support.broadcast.ChunkedBroadcastResponse;
import org.elasticsearch.client.internal.node.NodeClient;
import org.elasticsearch.common.Strings;
import org.elasticsearch.rest.BaseRestHandler;
import org.elasticsearch.rest.RestRequest;
import org.elasticsearch.rest.action.RestCancellableNodeClient;
import org.elasticsearch.rest.action.RestRefCountedChunkedToXContentListener;

/** The route of a {@link ShardReportAction}. */
final class RestReportAction extends BaseRestHandler {
  private final String name;
  private final ActionType<? extends ChunkedBroadcastResponse> action;
  private final IndicesOptions defaults;
  private final List<String> prefixes;

  /** Serves {@code _freshet/name} below each of the prefixes. */
  RestReportAction(
      String name,
      ActionType<? extends ChunkedBroadcastResponse> action,
      IndicesOptions defaults,
      String... prefixes) {
    this.name = name;
    this.action = action;
    this.defaults = defaults;
    this.prefixes = List.of(prefixes);
  }

  @Override
  public String getName() {
    return "freshet." + name;
  }

  @Override
  public List<Route> routes() {
    return prefixes.stream()
        .map(prefix -> new Route(RestRequest.Method.GET, prefix + "/_freshet/" + name))
        .toList();
  }

  @Override
  protected RestChannelConsumer prepareRequest(RestRequest rest, NodeClient client) {
    StagesRequest request =
        new StagesRequest(Strings.splitStringByCommaToArray(rest.param("index")));
    request.indicesOptions(IndicesOptions.fromRequest(rest, defaults));
    return channel ->
        new RestCancellableNodeClient(client, rest.getHttpChannel())
            .execute(action, request, new RestRefCountedChunkedToXContentListener<>(channel));
  }
}
