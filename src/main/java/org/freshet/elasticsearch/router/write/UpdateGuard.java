package org.freshet.elasticsearch.router.write;

import java.util.Optional;
import org.elasticsearch.ElasticsearchException;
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
    String index = routers.any() ? indexOf((UpdateRequest) request) : null;
    Optional<IndexRouter> router = Optional.ofNullable(index).flatMap(routers::of);
    if (router.isPresent()) {
      listener.onFailure(Write.refusal(index, router.get(), Write.NO_UPDATES));
    } else {
      chain.proceed(task, action, request, listener);
    }
  }

  /** Null if there is none, which the request itself will deal with. */
  private String indexOf(UpdateRequest update) {
    try {
      return names.concreteWriteIndex(routers.project(), update).getName();
    } catch (ElasticsearchException | IllegalArgumentException _) {
      return null;
    }
  }
}
