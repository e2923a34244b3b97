package org.freshet.elasticsearch.router.train;

import org.elasticsearch.action.ActionListener;
import org.elasticsearch.action.ActionRequest;
import org.elasticsearch.action.ActionResponse;
import org.elasticsearch.action.admin.indices.shrink.ResizeRequest;
import org.elasticsearch.action.admin.indices.shrink.ResizeType;
import org.elasticsearch.action.admin.indices.shrink.TransportResizeAction;
import org.elasticsearch.action.support.ActionFilterChain;
import org.elasticsearch.action.support.MappedActionFilter;
import org.elasticsearch.cluster.metadata.IndexNameExpressionResolver;
import org.elasticsearch.tasks.Task;
import org.freshet.Internal;
import org.freshet.elasticsearch.router.state.Routers;

/**
 * Refuses to split an index with a router: a shard's documents would all go to one of its heirs.
 */
@Internal
public record SplitGuard(Routers routers) implements MappedActionFilter {
  @Override
  public String actionName() {
    return TransportResizeAction.TYPE.name();
  }

  @Override
  public <Q extends ActionRequest, R extends ActionResponse> void apply(
      Task task,
      String action,
      Q request,
      ActionListener<R> listener,
      ActionFilterChain<Q, R> chain) {
    if (request instanceof ResizeRequest resize
        && resize.getResizeType() == ResizeType.SPLIT
        && routers
            .of(IndexNameExpressionResolver.resolveDateMathExpression(resize.getSourceIndex()))
            .isPresent()) {
      listener.onFailure(
          new IllegalArgumentException(
              ("index [%s] has a router, so a split would leave the added shards empty; create an"
                      + " index with more shards and a router of its own, and reindex into it or roll over to it")
                  .formatted(resize.getSourceIndex())));
    } else {
      chain.proceed(task, action, request, listener);
    }
  }
}
