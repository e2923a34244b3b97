package org.freshet.elasticsearch.common.job;

import java.io.IOException;
import java.util.List;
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
import org.elasticsearch.xcontent.XContentParserConfiguration;
import org.freshet.Internal;

/** A route of {@link TransportJobAction}. Like a search, it is cancelled with its connection. */
@Internal
public final class RestJobAction extends BaseRestHandler {
  /** Makes a job of a request's body. */
  public interface Parser {
    /** Reads a parser that stands before the body. {@code config} can parse queries. */
    Job parse(XContentParser body, XContentParserConfiguration config) throws IOException;
  }

  private final String name;
  private final Route route;
  private final ActionType<JobResponse> type;
  private final Parser jobs;

  /** The route {@code POST _freshet/NAME}. */
  public RestJobAction(String name, ActionType<JobResponse> type, Parser jobs) {
    this(name, RestRequest.Method.POST, name, type, jobs);
  }

  /** A route under {@code _freshet}. A {@code GET} has no body, and its parser is given none. */
  public RestJobAction(
      String name,
      RestRequest.Method method,
      String path,
      ActionType<JobResponse> type,
      Parser jobs) {
    this.name = name;
    this.route = new Route(method, "/{index}/_freshet/" + path);
    this.type = type;
    this.jobs = jobs;
  }

  @Override
  public String getName() {
    return "freshet." + name;
  }

  @Override
  public List<Route> routes() {
    return List.of(route);
  }

  @Override
  protected RestChannelConsumer prepareRequest(RestRequest rest, NodeClient client)
      throws IOException {
    String[] indices = Body.local(Strings.splitStringByCommaToArray(rest.param("index")));
    IndicesOptions options =
        IndicesOptions.fromRequest(rest, SearchRequest.DEFAULT_INDICES_OPTIONS);
    Job job;
    try (XContentParser parser =
        rest.method() == RestRequest.Method.GET ? null : rest.contentParser()) {
      job = jobs.parse(parser, rest.contentParserConfig());
    }
    return channel ->
        new RestCancellableNodeClient(client, rest.getHttpChannel())
            .execute(
                type, new JobRequest(job, indices, options), new RestToXContentListener<>(channel));
  }
}
