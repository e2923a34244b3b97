package org.freshet.elasticsearch.router.write;

import java.util.List;
import java.util.stream.Collectors;
import org.elasticsearch.action.ActionListener;
import org.elasticsearch.action.ActionRequest;
import org.elasticsearch.action.ActionResponse;
import org.elasticsearch.action.DocWriteRequest;
import org.elasticsearch.action.bulk.BulkRequest;
import org.elasticsearch.action.bulk.TransportBulkAction;
import org.elasticsearch.action.support.ActionFilterChain;
import org.elasticsearch.action.support.MappedActionFilter;
import org.elasticsearch.cluster.metadata.IndexMetadata;
import org.elasticsearch.cluster.metadata.IndexNameExpressionResolver;
import org.elasticsearch.tasks.Task;
import org.freshet.Internal;
import org.freshet.elasticsearch.router.state.Routers;
import org.freshet.elasticsearch.router.state.RoutingValues;
import org.freshet.elasticsearch.router.state.StoredRouter;

/**
 * Keeps the items of a bulk request that have one id in their order.
 *
 * <p>Elasticsearch splits the request by routing value before {@link RoutedWrites} sees it, and the
 * parts may overtake each other. So these items all get one value. Only the replacement of a
 * document depends on the value that it came with.
 */
@Internal
public record BulkOrder(IndexNameExpressionResolver names, Routers routers)
    implements MappedActionFilter {
  @Override
  public String actionName() {
    return TransportBulkAction.NAME;
  }

  @Override
  public <Q extends ActionRequest, R extends ActionResponse> void apply(
      Task task,
      String action,
      Q request,
      ActionListener<R> listener,
      ActionFilterChain<Q, R> chain) {
    List<DocWriteRequest<?>> items = ((BulkRequest) request).requests();
    boolean any = routers.any();
    if (items.stream()
        .anyMatch(item -> any ? item.routing() != null : RoutingValues.isOwn(item.routing()))) {
      items.stream()
          .filter(item -> item.id() != null)
          .collect(Collectors.groupingBy(DocWriteRequest::id))
          .values()
          .stream()
          .filter(same -> same.size() > 1)
          .forEach(this::alignInEachIndex);
    }
    chain.proceed(task, action, request, listener);
  }

  private void alignInEachIndex(List<DocWriteRequest<?>> same) {
    same.stream()
        .collect(Collectors.groupingBy(item -> Write.indexOf(item, names, routers)))
        .forEach(
            (name, own) -> {
              IndexMetadata index = name.map(routers.project()::index).orElse(null);
              boolean routed = index != null && routers.of(index).isPresent();
              if (routed || (index != null && StoredRouter.isAwaitedBy(index))) {
                align(own, routed);
              }
            });
  }

  /** An index that still waits may get no router, and then goes by the caller's own values. */
  private static void align(List<DocWriteRequest<?>> same, boolean routed) {
    String routing =
        same.stream()
            .filter(item -> item.opType() == DocWriteRequest.OpType.INDEX)
            .map(DocWriteRequest::routing)
            .filter(RoutingValues::isOwn)
            .findFirst()
            .orElse(null);
    for (DocWriteRequest<?> item : same) {
      boolean foreign = item.routing() != null && !RoutingValues.isOwn(item.routing());
      boolean indifferent =
          switch (item.opType()) {
            case DELETE -> routed || !foreign;
            case CREATE -> !foreign;
            case INDEX, UPDATE -> false;
          };
      if (indifferent) {
        item.routing(routing);
      }
    }
  }
}
