package org.freshet.elasticsearch.stages;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.Arrays;
import java.util.concurrent.Executor;
import java.util.function.Function;
import org.elasticsearch.action.ActionListener;
import org.elasticsearch.action.ActionRunnable;
import org.elasticsearch.action.ActionType;
import org.elasticsearch.action.support.broadcast.node.TransportBroadcastByNodeAction;
import org.elasticsearch.cluster.ClusterState;
import org.elasticsearch.cluster.block.ClusterBlockException;
import org.elasticsearch.cluster.block.ClusterBlockLevel;
import org.elasticsearch.cluster.metadata.IndexMetadata;
import org.elasticsearch.cluster.metadata.ProjectMetadata;
import org.elasticsearch.cluster.project.ProjectResolver;
import org.elasticsearch.cluster.routing.ShardRouting;
import org.elasticsearch.cluster.routing.ShardsIterator;
import org.elasticsearch.common.io.stream.StreamInput;
import org.elasticsearch.index.mapper.MapperService;
import org.elasticsearch.index.shard.IndexShard;
import org.elasticsearch.indices.IndicesService;
import org.elasticsearch.injection.guice.Inject;
import org.elasticsearch.plugins.ActionPlugin.ActionHandler;
import org.elasticsearch.tasks.CancellableTask;
import org.elasticsearch.tasks.Task;
import org.elasticsearch.threadpool.ThreadPool;
import org.freshet.Internal;
import org.freshet.elasticsearch.mapper.EngineSwitch;
import org.freshet.elasticsearch.mapper.Serving;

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
  public TransportReconfigureAction(ShardReportAction.Services node) {
    super(
        TYPE.name(),
        node.cluster(),
        node.transport(),
        node.filters(),
        node.names(),
        ReconfigureRequest::new,
        node.transport().getThreadPool().executor(ThreadPool.Names.MANAGEMENT));
    this.indices = node.indices();
    this.projects = node.projects();
    this.forceMerges = node.transport().getThreadPool().executor(ThreadPool.Names.FORCE_MERGE);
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

  /** Only a parsed mapping shows the fields within others, such as that of a semantic text. */
  private boolean maps(IndexMetadata index, String field) {
    if (!EngineSwitch.ENABLED.get(index.getSettings())) {
      return false;
    }
    try (MapperService mappers = indices.createIndexMapperServiceForValidation(index)) {
      mappers.merge(index, MapperService.MergeReason.MAPPING_RECOVERY);
      return Serving.of(mappers.mappingLookup(), mappers.getIndexSettings(), field) != null;
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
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
          "the shard has segments of Freshet's, which only its engine rewrites; set ["
              + EngineSwitch.ENABLED.getKey()
              + "] to true, with [reopen=true]");
    } else if (EngineSwitch.selectsFreshetEngine(shard.indexSettings())
        && !(shard.withEngine(Function.identity()) instanceof Reconfigurable)) {
      // A node that lags can skip the cluster state in which the index had no shards.
      throw new IllegalStateException(
          "the node has missed the restart that gives the shard Freshet's engine; restart the node");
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
