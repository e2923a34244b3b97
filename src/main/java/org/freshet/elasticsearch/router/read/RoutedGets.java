package org.freshet.elasticsearch.router.read;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.elasticsearch.ElasticsearchException;
import org.elasticsearch.action.ActionListener;
import org.elasticsearch.action.ActionRequest;
import org.elasticsearch.action.ActionResponse;
import org.elasticsearch.action.explain.ExplainRequest;
import org.elasticsearch.action.explain.TransportExplainAction;
import org.elasticsearch.action.get.GetRequest;
import org.elasticsearch.action.get.MultiGetRequest;
import org.elasticsearch.action.get.TransportGetAction;
import org.elasticsearch.action.get.TransportMultiGetAction;
import org.elasticsearch.action.support.ActionFilterChain;
import org.elasticsearch.action.support.MappedActionFilter;
import org.elasticsearch.action.support.single.shard.SingleShardRequest;
import org.elasticsearch.action.termvectors.MultiTermVectorsAction;
import org.elasticsearch.action.termvectors.MultiTermVectorsRequest;
import org.elasticsearch.action.termvectors.TermVectorsAction;
import org.elasticsearch.action.termvectors.TermVectorsRequest;
import org.elasticsearch.client.internal.Client;
import org.elasticsearch.cluster.metadata.IndexNameExpressionResolver;
import org.elasticsearch.search.fetch.subphase.FetchSourceContext;
import org.elasticsearch.tasks.Task;
import org.freshet.Internal;
import org.freshet.elasticsearch.router.state.IndexRouter;
import org.freshet.elasticsearch.router.state.Routers;
import org.freshet.elasticsearch.router.state.RoutingValues;

/**
 * Serves requests that name a document by its id alone. Elasticsearch would ask the shard of the
 * id's hash, and report that there is no such document. So all shards are asked first, with the
 * caller's rights. The same goes for a routing value that no router has given.
 */
@Internal
public final class RoutedGets {
  /** A document that a request names, and how to tell the request its routing. */
  private record Named(String index, String id, String routing, Consumer<String> route) {}

  private final Client client;
  private final IndexNameExpressionResolver names;
  private final Routers routers;

  /** Made once for a node. */
  public RoutedGets(Client client, IndexNameExpressionResolver names, Routers routers) {
    this.client = client;
    this.names = names;
    this.routers = routers;
  }

  /** One for each action that reads by id. */
  public List<MappedActionFilter> filters() {
    return Stream.of(
            TransportGetAction.TYPE.name(),
            TransportMultiGetAction.NAME,
            TransportExplainAction.TYPE.name(),
            TermVectorsAction.NAME,
            MultiTermVectorsAction.NAME)
        .<MappedActionFilter>map(Filter::new)
        .toList();
  }

  private final class Filter implements MappedActionFilter {
    private final String name;

    Filter(String name) {
      this.name = name;
    }

    @Override
    public String actionName() {
      return name;
    }

    @Override
    public <Q extends ActionRequest, R extends ActionResponse> void apply(
        Task task,
        String action,
        Q request,
        ActionListener<R> listener,
        ActionFilterChain<Q, R> chain) {
      List<Named> lost =
          routers.any()
              ? documents(request)
                  .filter(
                      named -> !RoutingValues.isOwn(named.routing) && routerOf(named).isPresent())
                  .toList()
              : List.of();
      if (lost.isEmpty()) {
        chain.proceed(task, action, request, listener);
      } else {
        locate(
            lost,
            listener.delegateFailureAndWrap((to, _) -> chain.proceed(task, action, request, to)));
      }
    }
  }

  private static Stream<Named> documents(ActionRequest request) {
    return switch (request) {
      case GetRequest get ->
          Stream.of(new Named(get.index(), get.id(), get.routing(), get::routing));
      case ExplainRequest explain ->
          Stream.of(new Named(explain.index(), explain.id(), explain.routing(), explain::routing));
      case TermVectorsRequest terms when terms.doc() == null ->
          Stream.of(new Named(terms.index(), terms.id(), terms.routing(), terms::routing));
      case MultiGetRequest gets ->
          gets.getItems().stream()
              .map(item -> new Named(item.index(), item.id(), item.routing(), item::routing));
      case MultiTermVectorsRequest terms ->
          terms.getRequests().stream().flatMap(RoutedGets::documents);
      default -> Stream.of();
    };
  }

  private Optional<IndexRouter> routerOf(Named document) {
    try {
      String[] indices =
          names.concreteIndexNames(
              routers.project(), SingleShardRequest.INDICES_OPTIONS, document.index);
      return indices.length == 1 ? routers.of(indices[0]) : Optional.empty();
    } catch (ElasticsearchException | IllegalArgumentException _) {
      // The request itself will report the name.
      return Optional.empty();
    }
  }

  /**
   * Routes each document to the shard that has it. Failing that, to one that could not be asked, so
   * that the request fails there in place of finding nothing.
   */
  private void locate(List<Named> documents, ActionListener<Void> listener) {
    MultiGetRequest everywhere = new MultiGetRequest();
    List<Named> askedFor = new ArrayList<>();
    for (Named document : documents) {
      routerOf(document)
          .ifPresent(
              router -> {
                for (int shard = 0; shard < router.shards(); shard++) {
                  everywhere.add(
                      new MultiGetRequest.Item(document.index, document.id)
                          .routing(router.routingsOf(shard).getFirst())
                          .fetchSourceContext(FetchSourceContext.DO_NOT_FETCH_SOURCE));
                  askedFor.add(document);
                }
              });
    }
    client.multiGet(
        everywhere,
        listener.map(
            found -> {
              route(everywhere, askedFor, i -> found.getResponses()[i].isFailed());
              route(
                  everywhere,
                  askedFor,
                  i ->
                      !found.getResponses()[i].isFailed()
                          && found.getResponses()[i].getResponse().isExists());
              return null;
            }));
  }

  private static void route(MultiGetRequest asked, List<Named> documents, IntPredicate there) {
    IntStream.range(0, documents.size())
        .filter(there)
        .forEach(i -> documents.get(i).route.accept(asked.getItems().get(i).routing()));
  }
}
