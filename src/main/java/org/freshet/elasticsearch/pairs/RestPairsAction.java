package org.freshet.elasticsearch.pairs;

import java.io.IOException;
import java.util.List;
import org.apache.lucene.util.IOFunction;
import org.elasticsearch.action.ActionType;
import org.elasticsearch.action.search.SearchRequest;
import org.elasticsearch.action.support.IndicesOptions;
import org.elasticsearch.client.internal.node.NodeClient;
import org.elasticsearch.common.Strings;
import org.elasticsearch.rest.BaseRestHandler;
import org.elasticsearch.rest.RestRequest;
import org.elasticsearch.rest.action.RestCancellableNodeClient;
import org.elasticsearch.rest.action.RestToXContentListener;
import org.elasticsearch.xcontent.XContentParser;
import org.freshet.Internal;
import org.freshet.elasticsearch.common.BoundedValue;
import org.freshet.elasticsearch.pairs.coordinator.Body;
import org.freshet.elasticsearch.pairs.coordinator.GroupJob;
import org.freshet.elasticsearch.pairs.coordinator.Job;
import org.freshet.elasticsearch.pairs.coordinator.JoinJob;

/** A route of {@link TransportPairsAction}. Like a search, it is cancelled with its connection. */
@Internal
public final class RestPairsAction extends BaseRestHandler {
  private final String name;
  private final ActionType<PairsResponse> type;
  private final IOFunction<Body, Job> jobs;

  private RestPairsAction(String name, ActionType<PairsResponse> type, IOFunction<Body, Job> jobs) {
    this.name = name;
    this.type = type;
    this.jobs = jobs;
  }

  /** The route {@code _freshet/join}. */
  public static RestPairsAction join() {
    return new RestPairsAction("join", TransportPairsAction.JOIN_TYPE, JoinJob::new);
  }

  /** The route {@code _freshet/group}. */
  public static RestPairsAction group() {
    return new RestPairsAction("group", TransportPairsAction.GROUP_TYPE, GroupJob::new);
  }

  @Override
  public String getName() {
    return "freshet." + name;
  }

  @Override
  public List<Route> routes() {
    return List.of(new Route(RestRequest.Method.POST, "/{index}/_freshet/" + name));
  }

  @Override
  protected RestChannelConsumer prepareRequest(RestRequest rest, NodeClient client)
      throws IOException {
    String[] indices = Body.local(Strings.splitStringByCommaToArray(rest.param("index")));
    IndicesOptions options =
        IndicesOptions.fromRequest(rest, SearchRequest.DEFAULT_INDICES_OPTIONS);
    Job job;
    try (XContentParser parser = rest.contentParser()) {
      job =
          jobs.apply(
              new Body("", BoundedValue.body(parser, Body.MAX_VALUES), rest.contentParserConfig()));
    }
    return channel ->
        new RestCancellableNodeClient(client, rest.getHttpChannel())
            .execute(
                type,
                new PairsRequest(job, indices, options),
                new RestToXContentListener<>(channel));
  }
}
