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
import org.elasticsearch.cluster.metadata.IndexNameExpressionResolver;
import org.elasticsearch.tasks.Task;
import org.freshet.Internal;
import org.freshet.elasticsearch.router.state.Routers;
import org.freshet.elasticsearch.router.state.RoutingValues;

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
    if (routers.any() && items.stream().anyMatch(item -> item.routing() != null)) {
      items.stream()
          .filter(item -> item.id() != null)
          .collect(Collectors.groupingBy(DocWriteRequest::id))
          .values()
          .stream()
          .filter(same -> same.size() > 1)
          .forEach(same -> align(same.stream().filter(this::isRouted).toList()));
    }
    chain.proceed(task, action, request, listener);
  }

  private boolean isRouted(DocWriteRequest<?> item) {
    return Write.indexOf(item, names, routers).flatMap(routers::of).isPresent();
  }

  private static void align(List<DocWriteRequest<?>> same) {
    String routing =
        same.stream()
            .filter(item -> item.opType() == DocWriteRequest.OpType.INDEX)
            .map(DocWriteRequest::routing)
            .filter(RoutingValues::isOwn)
            .findFirst()
            .orElse(null);
    for (DocWriteRequest<?> item : same) {
      boolean indifferent =
          switch (item.opType()) {
            case DELETE -> true;
            case CREATE -> item.routing() == null || RoutingValues.isOwn(item.routing());
            case INDEX, UPDATE -> false;
          };
      if (indifferent) {
        item.routing(routing);
      }
    }
  }
}
