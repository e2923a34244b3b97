package org.freshet.elasticsearch.router.state;

import org.elasticsearch.action.ActionListener;
import org.elasticsearch.action.ActionRequest;
import org.elasticsearch.action.ActionResponse;
import org.elasticsearch.action.admin.cluster.state.ClusterStateAction;
import org.elasticsearch.action.admin.cluster.state.ClusterStateResponse;
import org.elasticsearch.action.support.ActionFilterChain;
import org.elasticsearch.action.support.MappedActionFilter;
import org.elasticsearch.cluster.ClusterState;
import org.elasticsearch.cluster.metadata.IndexMetadata;
import org.elasticsearch.cluster.metadata.ProjectMetadata;
import org.elasticsearch.tasks.Task;
import org.freshet.Internal;

/**
 * Takes the leaves of routers out of the reply to {@code _cluster/state}. That needs no right on
 * any index, and a leaf's centre is the mean of a few documents' vectors, or even one of them.
 */
@Internal
public final class LeafConcealer implements MappedActionFilter {
  @Override
  public String actionName() {
    return ClusterStateAction.NAME;
  }

  @Override
  @SuppressWarnings("unchecked") // The action's response is a ClusterStateResponse.
  public <Q extends ActionRequest, R extends ActionResponse> void apply(
      Task task,
      String action,
      Q request,
      ActionListener<R> listener,
      ActionFilterChain<Q, R> chain) {
    chain.proceed(
        task,
        action,
        request,
        listener.map(response -> (R) concealed((ClusterStateResponse) response)));
  }

  private static ClusterStateResponse concealed(ClusterStateResponse response) {
    if (response.isWaitForTimedOut()) {
      return response;
    }
    ClusterState state = response.getState();
    for (ProjectMetadata project : response.getState().metadata().projects().values()) {
      if (project.stream().anyMatch(index -> StoredRouter.in(index).isPresent())) {
        state = ClusterState.builder(state).putProjectMetadata(concealed(project)).build();
      }
    }
    return new ClusterStateResponse(response.getClusterName(), state, false);
  }

  private static ProjectMetadata.Builder concealed(ProjectMetadata project) {
    ProjectMetadata.Builder copy = ProjectMetadata.builder(project);
    for (IndexMetadata index : project) {
      StoredRouter.in(index)
          .ifPresent(router -> copy.put(router.withoutLeaves().addTo(index).build(), false));
    }
    return copy;
  }
}
