package org.freshet.elasticsearch.router.read;

import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.elasticsearch.ElasticsearchException;
import org.elasticsearch.action.ActionListener;
import org.elasticsearch.action.ActionRequest;
import org.elasticsearch.action.ActionResponse;
import org.elasticsearch.action.explain.ExplainRequest;
import org.elasticsearch.action.explain.TransportExplainAction;
import org.elasticsearch.action.get.GetRequest;
import org.elasticsearch.action.get.MultiGetItemResponse;
import org.elasticsearch.action.get.MultiGetRequest;
import org.elasticsearch.action.get.MultiGetResponse;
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
import org.freshet.elasticsearch.router.state.Routers;
import org.freshet.elasticsearch.router.state.RoutingValues;

/**
 * Serves requests that name a document by its id alone. Elasticsearch would ask the shard of the
 * id's hash, and report that there is no such document. So all shards are asked first, with the
 * caller's rights. A routing value only says which one to try before the others.
 */
@Internal
public final class RoutedGets {
  /** A document that a request names, and how to tell the request its routing. */
  private record Named(String index, String id, String routing, Consumer<String> route) {}

  /** Asks whether shards have documents. It goes where its routing values say. */
  private static final class Lookup extends MultiGetRequest {
    private final List<Named> askedFor = new ArrayList<>();

    void ask(Named document, String routing) {
      add(
          new Item(document.index, document.id)
              .routing(routing)
              .fetchSourceContext(FetchSourceContext.DO_NOT_FETCH_SOURCE));
      askedFor.add(document);
    }

    /** Routes the documents to the shards that answered so, and returns them. */
    Set<Named> route(MultiGetResponse answers, Predicate<MultiGetItemResponse> there) {
      Set<Named> routed = new HashSet<>();
      for (int i = 0; i < askedFor.size(); i++) {
        if (there.test(answers.getResponses()[i])) {
          askedFor.get(i).route.accept(getItems().get(i).routing());
          routed.add(askedFor.get(i));
        }
      }
      return routed;
    }
  }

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
          routers.any() && !(request instanceof Lookup)
              ? documents(request).filter(named -> !placesOf(named).isEmpty()).toList()
              : List.of();
      if (lost.isEmpty()) {
        chain.proceed(task, action, request, listener);
      } else {
        confirm(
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

  /** A routing value for each shard that may have it, or none if it is where its id says. */
  private List<String> placesOf(Named document) {
    try {
      String[] indices =
          names.concreteIndexNames(
              routers.project(), SingleShardRequest.INDICES_OPTIONS, document.index);
      return indices.length == 1 ? routers.placesIn(indices[0]) : List.of();
    } catch (ElasticsearchException | IllegalArgumentException _) {
      // The request itself will report the name.
      return List.of();
    }
  }

  /** Locates the documents that are not where their routing value says. */
  private void confirm(List<Named> documents, ActionListener<Void> listener) {
    Lookup given = new Lookup();
    documents.stream()
        .filter(document -> RoutingValues.isOwn(document.routing))
        .forEach(document -> given.ask(document, document.routing));
    if (given.getItems().isEmpty()) {
      locate(documents, listener);
      return;
    }
    client.multiGet(
        given,
        listener.delegateFailureAndWrap(
            (to, answers) -> {
              Set<Named> found = given.route(answers, RoutedGets::isFound);
              locate(documents.stream().filter(named -> !found.contains(named)).toList(), to);
            }));
  }

  /**
   * Routes each document to the shard that has it. Failing that, to one that could not be asked, so
   * that the request fails there in place of finding nothing.
   */
  private void locate(List<Named> documents, ActionListener<Void> listener) {
    Lookup everywhere = new Lookup();
    for (Named document : documents) {
      placesOf(document).forEach(routing -> everywhere.ask(document, routing));
    }
    if (everywhere.getItems().isEmpty()) {
      listener.onResponse(null);
      return;
    }
    client.multiGet(
        everywhere,
        listener.map(
            answers -> {
              everywhere.route(answers, MultiGetItemResponse::isFailed);
              everywhere.route(answers, RoutedGets::isFound);
              return null;
            }));
  }

  private static boolean isFound(MultiGetItemResponse answer) {
    return !answer.isFailed() && answer.getResponse().isExists();
  }
}
