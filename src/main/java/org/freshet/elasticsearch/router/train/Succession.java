package org.freshet.elasticsearch.router.train;

import java.io.IOException;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.elasticsearch.ExceptionsHelper;
import org.elasticsearch.action.ActionFuture;
import org.elasticsearch.action.ActionListener;
import org.elasticsearch.action.ActionRunnable;
import org.elasticsearch.action.support.master.AcknowledgedResponse;
import org.elasticsearch.client.internal.Client;
import org.elasticsearch.cluster.ClusterChangedEvent;
import org.elasticsearch.cluster.ClusterState;
import org.elasticsearch.cluster.ClusterStateListener;
import org.elasticsearch.cluster.metadata.DataStream;
import org.elasticsearch.cluster.metadata.IndexMetadata;
import org.elasticsearch.cluster.metadata.ProjectMetadata;
import org.elasticsearch.cluster.routing.IndexRoutingTable;
import org.elasticsearch.cluster.routing.IndexShardRoutingTable;
import org.elasticsearch.cluster.routing.RecoverySource;
import org.elasticsearch.cluster.routing.ShardRouting;
import org.elasticsearch.common.breaker.CircuitBreaker;
import org.elasticsearch.core.TimeValue;
import org.elasticsearch.index.Index;
import org.elasticsearch.index.shard.ShardId;
import org.elasticsearch.indices.IndicesService;
import org.elasticsearch.logging.LogManager;
import org.elasticsearch.logging.Logger;
import org.freshet.Internal;
import org.freshet.elasticsearch.router.state.Routers;
import org.freshet.elasticsearch.router.state.StoredRouter;
import org.freshet.route.RouterTrainer;

/**
 * Gives routers to indices that follow from others. A clone or a shrunken index gets its source's
 * from the master. An index that {@link StoredRouter#FIELD asks} for one gets it from the node with
 * its first primary, which trains it on the index before. Both go by the cluster state alone, so
 * another node takes over from one that fails.
 */
@Internal
public final class Succession implements ClusterStateListener {
  private static final Logger LOGGER = LogManager.getLogger(Succession.class);

  /** Writes wait for a minute by default, and should outlast it. */
  private static final TimeValue LONGEST_HOLD = TimeValue.timeValueSeconds(45);

  private final Client client;
  private final IndicesService indices;
  private final Routers routers;
  private final Set<Index> underWay = ConcurrentHashMap.newKeySet();
  private final Set<Map.Entry<Index, StoredRouter>> watched = ConcurrentHashMap.newKeySet();

  /** Made once for a node. */
  public Succession(Client client, IndicesService indices, Routers routers) {
    this.client = client;
    this.indices = indices;
    this.routers = routers;
  }

  @Override
  public void clusterChanged(ClusterChangedEvent event) {
    ClusterState state = event.state();
    if (!state.clusterRecovered() || state.nodes().getMasterNode() == null) {
      return;
    }
    for (ProjectMetadata project : state.metadata().projects().values()) {
      for (IndexMetadata index : project) {
        if (event.localNodeMaster()) {
          tend(state, index);
        }
        if (StoredRouter.in(index).isEmpty()
            && StoredRouter.isAwaitedBy(index)
            && isDecidedHere(state, project, index)) {
          install(index, () -> decide(project, index));
        }
      }
    }
  }

  /** The master's part. Storing a router again gives it its mark. */
  private void tend(ClusterState state, IndexMetadata index) {
    StoredRouter stored = StoredRouter.in(index).orElse(null);
    if (stored == null) {
      Routers.inheritance(state.metadata(), index)
          .ifPresent(source -> install(index, () -> source));
    } else if (stored.reason().isEmpty() && !StoredRouter.isMarked(index)) {
      install(index, () -> stored);
    } else if (stored.isHold()) {
      endLater(index, stored);
    }
  }

  /** Ends a hold that outlasts its request, whose node may have failed. */
  private void endLater(IndexMetadata index, StoredRouter hold) {
    Map.Entry<Index, StoredRouter> key = Map.entry(index.getIndex(), hold);
    if (watched.add(key)) {
      StoredRouter none = StoredRouter.none("the request to store one did not finish").ending(hold);
      client
          .threadPool()
          .schedule(
              () -> {
                watched.remove(key);
                if (routers.isHeldBy(index.getIndex(), hold)) {
                  install(index, () -> none);
                }
              },
              LONGEST_HOLD,
              client.threadPool().generic());
    }
  }

  /** That waits for the primaries that bring documents, as from a snapshot. */
  private static boolean isDecidedHere(
      ClusterState state, ProjectMetadata project, IndexMetadata index) {
    IndexRoutingTable shards = state.routingTable(project.id()).index(index.getIndex());
    ShardRouting first = shards == null ? null : shards.shard(0).primaryShard();
    return first != null
        && first.active()
        && state.nodes().getLocalNodeId().equals(first.currentNodeId())
        && shards
            .allShards()
            .map(IndexShardRoutingTable::primaryShard)
            .allMatch(
                primary ->
                    primary.active()
                        || primary.recoverySource().getType() == RecoverySource.Type.EMPTY_STORE);
  }

  /** After a failure, the next change of the cluster state brings another try. */
  private void install(IndexMetadata index, Supplier<StoredRouter> router) {
    if (underWay.add(index.getIndex())) {
      ActionListener<AcknowledgedResponse> done =
          ActionListener.runAfter(
              ActionListener.wrap(
                  _ -> {},
                  e -> LOGGER.warn("could not store the router of " + index.getIndex(), e)),
              () -> underWay.remove(index.getIndex()));
      client
          .threadPool()
          .generic()
          .execute(
              ActionRunnable.wrap(
                  done,
                  to ->
                      client.execute(
                          InstallRouter.TYPE,
                          new InstallRouter.Request(index.getIndex(), router.get(), true),
                          to)));
    }
  }

  private StoredRouter decide(ProjectMetadata project, IndexMetadata index) {
    IndexMetadata before = predecessor(project, index).orElse(null);
    if (before == null) {
      return StoredRouter.none("no index has rolled over to it");
    } else if (Primaries.of(client, index.getIndex().getName()).active().areWritten()) {
      return StoredRouter.none("it began with documents, which are placed by id");
    }
    RoutedField field = null;
    try {
      field = RoutedField.of(indices, index, StoredRouter.FIELD.get(index.getSettings()));
      return train(field, before);
    } catch (IOException | RuntimeException e) {
      String reason =
          "training on [%s] failed: %s"
              .formatted(before.getIndex().getName(), ExceptionsHelper.unwrapCause(e).getMessage());
      Optional<StoredRouter> borrowed =
          field == null ? Optional.empty() : routers.of(before).flatMap(field::borrow);
      LOGGER.warn(
          index.getIndex()
              + (borrowed.isPresent() ? " keeps the earlier router; " : " has no router; ")
              + reason);
      return borrowed.orElseGet(() -> StoredRouter.none(reason));
    }
  }

  private StoredRouter train(RoutedField field, IndexMetadata before) {
    int shards = field.index().getNumberOfShards();
    try (Sample sample =
        new Sample(indices.getCircuitBreakerService().getBreaker(CircuitBreaker.REQUEST))) {
      sample.draw(slice -> draw(before, slice), field.name(), 0, shards);
      if (sample.vectors().size() < (long) RouterTrainer.FEW_FOR_A_PART * shards) {
        throw new IllegalArgumentException(
            "a sample of [%s] vectors is too small for [%s] shards"
                .formatted(sample.vectors().size(), shards));
      }
      return field.train(sample.vectors(), () -> {});
    }
  }

  private List<Slice.Drawn> draw(IndexMetadata index, Slice slice) {
    List<ActionFuture<Slice.Drawn>> shards =
        IntStream.range(0, index.getNumberOfShards())
            .mapToObj(
                shard ->
                    client.execute(
                        DrawSlice.TYPE,
                        new DrawSlice.Request(new ShardId(index.getIndex(), shard), slice)))
            .toList();
    return shards.stream().map(ActionFuture::actionGet).toList();
  }

  /** The index that last rolled over under the name of this one's data stream, or of an alias. */
  static Optional<IndexMetadata> predecessor(ProjectMetadata project, IndexMetadata index) {
    Set<String> names = new HashSet<>(index.getAliases().keySet());
    DataStream stream =
        project.getIndicesLookup().get(index.getIndex().getName()).getParentDataStream();
    if (stream != null) {
      names.add(stream.getName());
    }
    return project.stream()
        .filter(other -> !other.getIndex().equals(index.getIndex()))
        .filter(other -> stream == null || !stream.isFailureStoreIndex(other.getIndex().getName()))
        .flatMap(
            other ->
                names.stream()
                    .map(other.getRolloverInfos()::get)
                    .filter(Objects::nonNull)
                    .map(rollover -> Map.entry(rollover.getTime(), other)))
        .max(Map.Entry.comparingByKey())
        .map(Map.Entry::getValue);
  }
}
