package org.freshet.elasticsearch.mapper;

import java.util.List;
import org.elasticsearch.action.ActionListener;
import org.elasticsearch.action.ActionRequest;
import org.elasticsearch.action.ActionResponse;
import org.elasticsearch.action.admin.indices.shrink.ResizeRequest;
import org.elasticsearch.action.admin.indices.shrink.TransportResizeAction;
import org.elasticsearch.action.support.ActionFilterChain;
import org.elasticsearch.action.support.MappedActionFilter;
import org.elasticsearch.cluster.metadata.IndexMetadata;
import org.elasticsearch.cluster.metadata.IndexNameExpressionResolver;
import org.elasticsearch.cluster.project.ProjectResolver;
import org.elasticsearch.cluster.service.ClusterService;
import org.elasticsearch.common.settings.Settings;
import org.elasticsearch.tasks.Task;
import org.freshet.Internal;
import org.freshet.elasticsearch.common.UnparsedMappings;

/**
 * Refuses a clone, split or shrink that takes the engine from an index that needs it. The target
 * gets its mapping only when its shards start, so nothing else would notice in time.
 */
@Internal
public record ResizeGuard(ClusterService cluster, ProjectResolver projects)
    implements MappedActionFilter {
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
    if (request instanceof ResizeRequest resize) {
      check(resize);
    }
    chain.proceed(task, action, request, listener);
  }

  private void check(ResizeRequest resize) {
    IndexMetadata source =
        projects
            .getProjectMetadata(cluster.state())
            .index(IndexNameExpressionResolver.resolveDateMathExpression(resize.getSourceIndex()));
    if (source == null) {
      return;
    }
    Settings requested =
        Settings.builder()
            .put(resize.getTargetIndexRequest().settings())
            .normalizePrefix(IndexMetadata.INDEX_SETTING_PREFIX)
            .build();
    Settings target = Settings.builder().put(source.getSettings()).put(requested).build();
    UnparsedMappings mappings =
        new UnparsedMappings(
            source.mapping() == null ? List.of() : List.of(source.mapping().source()));
    if (EngineSwitch.isWanted(target, mappings)) {
      EngineSwitch.refuseOff(target);
    }
  }
}
