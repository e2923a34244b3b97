package org.freshet.elasticsearch.router.write;

import java.util.Optional;
import org.elasticsearch.action.ActionListener;
import org.elasticsearch.action.ActionRequest;
import org.elasticsearch.action.ActionResponse;
import org.elasticsearch.action.support.ActionFilterChain;
import org.elasticsearch.action.support.MappedActionFilter;
import org.elasticsearch.action.update.TransportUpdateAction;
import org.elasticsearch.action.update.UpdateRequest;
import org.elasticsearch.cluster.metadata.IndexNameExpressionResolver;
import org.elasticsearch.tasks.Task;
import org.freshet.Internal;
import org.freshet.elasticsearch.router.state.IndexRouter;
import org.freshet.elasticsearch.router.state.Routers;

/** Refuses {@code _update}, which would look on the shard of the id's hash and find nothing. */
@Internal
public record UpdateGuard(IndexNameExpressionResolver names, Routers routers)
    implements MappedActionFilter {
  @Override
  public String actionName() {
    return TransportUpdateAction.NAME;
  }

  @Override
  public <Q extends ActionRequest, R extends ActionResponse> void apply(
      Task task,
      String action,
      Q request,
      ActionListener<R> listener,
      ActionFilterChain<Q, R> chain) {
    Optional<String> index =
        routers.any() ? Write.indexOf((UpdateRequest) request, names, routers) : Optional.empty();
    Optional<IndexRouter> router = index.flatMap(routers::of);
    if (router.isPresent()) {
      listener.onFailure(Write.refusal(index.get(), router.get(), Write.NO_UPDATES));
    } else {
      chain.proceed(task, action, request, listener);
    }
  }
}
