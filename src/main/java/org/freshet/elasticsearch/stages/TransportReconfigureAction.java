package org.freshet.elasticsearch.stages;

import java.io.IOException;
import java.util.Arrays;
import java.util.Map;
import java.util.concurrent.Executor;
import java.util.function.Function;
import org.elasticsearch.action.ActionListener;
import org.elasticsearch.action.ActionRunnable;
import org.elasticsearch.action.ActionType;
import org.elasticsearch.action.support.ActionFilters;
import org.elasticsearch.action.support.broadcast.node.TransportBroadcastByNodeAction;
import org.elasticsearch.cluster.ClusterState;
import org.elasticsearch.cluster.block.ClusterBlockException;
import org.elasticsearch.cluster.block.ClusterBlockLevel;
import org.elasticsearch.cluster.metadata.IndexMetadata;
import org.elasticsearch.cluster.metadata.IndexNameExpressionResolver;
import org.elasticsearch.cluster.metadata.MappingMetadata;
import org.elasticsearch.cluster.metadata.ProjectMetadata;
import org.elasticsearch.cluster.project.ProjectResolver;
import org.elasticsearch.cluster.routing.ShardRouting;
import org.elasticsearch.cluster.routing.ShardsIterator;
import org.elasticsearch.cluster.service.ClusterService;
import org.elasticsearch.common.io.stream.StreamInput;
import org.elasticsearch.index.mapper.vectors.DenseVectorFieldMapper;
import org.elasticsearch.index.shard.IndexShard;
import org.elasticsearch.indices.IndicesService;
import org.elasticsearch.injection.guice.Inject;
import org.elasticsearch.plugins.ActionPlugin.ActionHandler;
import org.elasticsearch.tasks.CancellableTask;
import org.elasticsearch.tasks.Task;
import org.elasticsearch.threadpool.ThreadPool;
import org.elasticsearch.transport.TransportService;
import org.freshet.Internal;
import org.freshet.elasticsearch.common.VectorField;
import org.freshet.elasticsearch.mapper.EngineSwitch;

/** Rewrites the stages of every copy of the shards, on the threads that run forced merges. */
@Internal
public final class TransportReconfigureAction
    extends TransportBroadcastByNodeAction<
        ReconfigureRequest, ReconfigureResponse, ReconfigureResponse.Shard, Void> {
  /** The prefix puts it under the index privilege {@code manage}. */
  static final ActionType<ReconfigureResponse> TYPE =
      new ActionType<>("indices:admin/freshet/reconfigure");

  /** Registers the action. */
  public static final ActionHandler HANDLER =
      new ActionHandler(TYPE, TransportReconfigureAction.class);

  private final IndicesService indices;
  private final ProjectResolver projects;
  private final Executor forceMerges;

  /** Called by the node's injector. */
  @Inject
  public TransportReconfigureAction(
      ClusterService cluster,
      TransportService transport,
      ActionFilters filters,
      IndexNameExpressionResolver names,
      IndicesService indices,
      ProjectResolver projects) {
    super(
        TYPE.name(),
        cluster,
        transport,
        filters,
        names,
        ReconfigureRequest::new,
        transport.getThreadPool().executor(ThreadPool.Names.MANAGEMENT));
    this.indices = indices;
    this.projects = projects;
    this.forceMerges = transport.getThreadPool().executor(ThreadPool.Names.FORCE_MERGE);
  }

  @Override
  protected ShardsIterator shards(ClusterState state, ReconfigureRequest request, String[] names) {
    ProjectMetadata project = projects.getProjectMetadata(state);
    if (request.field != null
        && Arrays.stream(names).noneMatch(name -> maps(project.index(name), request.field))) {
      throw new IllegalArgumentException(
          "[field] must be a [stream_vector] of %s but was [%s]; under [%s], a [dense_vector] does too"
              .formatted(Arrays.toString(names), request.field, EngineSwitch.ENABLED.getKey()));
    }
    return state.routingTable(project.id()).allShards(names);
  }

  private static boolean maps(IndexMetadata index, String field) {
    MappingMetadata mapping = index.mapping();
    return mapping != null
        && (maps(mapping.sourceAsMap(), field, VectorField.DENSE_TYPE)
            || (EngineSwitch.ENABLED.get(index.getSettings())
                && maps(mapping.sourceAsMap(), field, DenseVectorFieldMapper.CONTENT_TYPE)));
  }

  /** An object without sub-objects keeps the dots in its fields' names. */
  private static boolean maps(Map<?, ?> object, String path, String type) {
    if (!(object.get("properties") instanceof Map<?, ?> properties)) {
      return false;
    }
    return properties.entrySet().stream()
        .anyMatch(
            entry ->
                entry.getValue() instanceof Map<?, ?> child
                    && (path.equals(entry.getKey())
                        ? type.equals(child.get("type"))
                        : path.startsWith(entry.getKey() + ".")
                            && maps(child, path.substring((entry.getKey() + ".").length()), type)));
  }

  @Override
  protected void shardOperation(
      ReconfigureRequest request,
      ShardRouting routing,
      Task task,
      Void context,
      ActionListener<ReconfigureResponse.Shard> listener) {
    forceMerges.execute(
        ActionRunnable.supply(
            listener,
            () -> {
              IndexShard shard = indices.indexServiceSafe(routing.index()).getShard(routing.id());
              shard.readAllowed();
              requireEngine(shard);
              // As a forced merge does, this lets go of the lock that keeps the engine from
              // closing.
              return new ReconfigureResponse.Shard(
                  shard.withEngine(Function.identity()) instanceof Reconfigurable engine
                      ? engine.reconfigure(request.field, (CancellableTask) task)
                      : 0);
            }));
  }

  /** A reply of no stages would be taken to mean that the shard does without the plugin. */
  private static void requireEngine(IndexShard shard) throws IOException {
    if (!EngineSwitch.ENABLED.get(shard.indexSettings().getSettings())
        && ShardStages.of(shard).stages().stream().anyMatch(stage -> !stage.isStock())) {
      throw new IllegalArgumentException(
          "the shard has segments of Freshet's, which only its engine rewrites; close the index, set"
              + " ["
              + EngineSwitch.ENABLED.getKey()
              + "] to true, and open it");
    }
  }

  @Override
  protected ResponseFactory<ReconfigureResponse, ReconfigureResponse.Shard> getResponseFactory(
      ReconfigureRequest request, ClusterState state) {
    return ReconfigureResponse::new;
  }

  @Override
  protected ReconfigureRequest readRequestFrom(StreamInput in) throws IOException {
    return new ReconfigureRequest(in);
  }

  @Override
  protected ReconfigureResponse.Shard readShardResult(StreamInput in) throws IOException {
    return new ReconfigureResponse.Shard(in.readVInt());
  }

  @Override
  protected ClusterBlockException checkGlobalBlock(ClusterState state, ReconfigureRequest request) {
    return state
        .blocks()
        .globalBlockedException(projects.getProjectId(), ClusterBlockLevel.METADATA_WRITE);
  }

  @Override
  protected ClusterBlockException checkRequestBlock(
      ClusterState state, ReconfigureRequest request, String[] names) {
    return state
        .blocks()
        .indicesBlockedException(projects.getProjectId(), ClusterBlockLevel.METADATA_WRITE, names);
  }
}
