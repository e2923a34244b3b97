package org.freshet.elasticsearch.engine;

import java.util.Arrays;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Collectors;
import org.elasticsearch.ElasticsearchStatusException;
import org.elasticsearch.action.ActionListener;
import org.elasticsearch.action.ActionRequest;
import org.elasticsearch.action.ActionResponse;
import org.elasticsearch.action.admin.indices.settings.put.TransportUpdateSettingsAction;
import org.elasticsearch.action.admin.indices.settings.put.UpdateSettingsRequest;
import org.elasticsearch.action.support.ActionFilterChain;
import org.elasticsearch.action.support.ContextPreservingActionListener;
import org.elasticsearch.action.support.MappedActionFilter;
import org.elasticsearch.action.support.broadcast.BroadcastResponse;
import org.elasticsearch.cluster.ProjectState;
import org.elasticsearch.cluster.metadata.IndexMetadata;
import org.elasticsearch.common.settings.Settings;
import org.elasticsearch.common.util.concurrent.ThreadContext;
import org.elasticsearch.index.Index;
import org.elasticsearch.plugins.Plugin.PluginServices;
import org.elasticsearch.rest.RestStatus;
import org.elasticsearch.snapshots.RestoreService;
import org.elasticsearch.snapshots.SnapshotsServiceUtils;
import org.elasticsearch.tasks.Task;
import org.freshet.Internal;
import org.freshet.elasticsearch.mapper.EngineSwitch;

/**
 * Makes it safe to switch the engine of an open index, by a change of settings with {@code
 * reopen=true}. Elasticsearch then restarts the shards, and writes wait for them. But one that is
 * under way would be cut off and sent again, so that a create meets its own document and a script
 * runs twice. This lets those end first, and holds the later ones.
 */
@Internal
public record EngineRestart(PluginServices node) implements MappedActionFilter {
  private static final String KEY = EngineSwitch.ENABLED.getKey();

  /** Marks a request whose writes are held. It meets this filter again on its way to the master. */
  private static final String HELD = "_freshet_writes_held";

  @Override
  public String actionName() {
    return TransportUpdateSettingsAction.TYPE.name();
  }

  @Override
  public <Q extends ActionRequest, R extends ActionResponse> void apply(
      Task task,
      String action,
      Q request,
      ActionListener<R> listener,
      ActionFilterChain<Q, R> chain) {
    ThreadContext context = node.threadPool().getThreadContext();
    String[] restarting =
        request instanceof UpdateSettingsRequest update
                && update.reopen()
                && context.getHeader(HELD) == null
            ? restartedBy(update)
            : new String[0];
    if (restarting.length == 0) {
      chain.proceed(task, action, request, listener);
      return;
    }
    ActionListener<R> releasing =
        listener.delegateResponse(
            (_, failure) ->
                send(restarting, false, ActionListener.running(() -> listener.onFailure(failure))));
    ActionListener<R> asCaller = inThisContext(releasing);
    send(
        restarting,
        true,
        asCaller.delegateFailureAndWrap(
            (_, held) -> {
              requireAll(held);
              try (ThreadContext.StoredContext _ = context.newStoredContext()) {
                context.putHeader(HELD, "true");
                chain.proceed(task, action, request, asCaller);
              }
            }));
  }

  /** The open indices whose engine setting the request changes. */
  private String[] restartedBy(UpdateSettingsRequest update) {
    Settings settings =
        Settings.builder()
            .put(update.settings())
            .normalizePrefix(IndexMetadata.INDEX_SETTING_PREFIX)
            .build();
    if (!settings.keySet().contains(KEY)) {
      return new String[0];
    }
    // Elasticsearch looks for a change under the full name only, and would drop a short one.
    update.settings(settings);
    ProjectState state = node.projectResolver().getProjectState(node.clusterService().state());
    Set<Index> indices =
        Arrays.stream(node.indexNameExpressionResolver().concreteIndices(state.metadata(), update))
            .map(state.metadata()::index)
            .filter(index -> index.getState() == IndexMetadata.State.OPEN)
            .filter(index -> !Objects.equals(index.getSettings().get(KEY), settings.get(KEY)))
            .map(IndexMetadata::getIndex)
            .collect(Collectors.toSet());
    refuse(SnapshotsServiceUtils.snapshottingIndices(state, indices), "snapshot");
    refuse(RestoreService.restoringIndices(state, indices), "restore");
    return indices.stream().map(Index::getName).toArray(String[]::new);
  }

  private static void refuse(Set<Index> busy, String work) {
    if (!busy.isEmpty()) {
      throw new IllegalArgumentException(
          "changing [%s] restarts the shards of %s, which would fail a running %s; try again after it"
              .formatted(KEY, busy.stream().map(Index::getName).sorted().toList(), work));
    }
  }

  private static void requireAll(BroadcastResponse held) {
    if (held.getFailedShards() > 0) {
      throw new ElasticsearchStatusException(
          "[{}] is not changed, as the writes of {} shards could not be held for their restart",
          RestStatus.SERVICE_UNAVAILABLE,
          held.getShardFailures()[0].getCause(),
          KEY,
          held.getFailedShards());
    }
  }

  private void send(String[] indices, boolean holds, ActionListener<BroadcastResponse> listener) {
    node.client()
        .execute(
            TransportHoldAction.TYPE,
            new TransportHoldAction.Request(indices, holds),
            inThisContext(listener));
  }

  private <T> ActionListener<T> inThisContext(ActionListener<T> listener) {
    return ContextPreservingActionListener.wrapPreservingContext(
        listener, node.threadPool().getThreadContext());
  }
}
