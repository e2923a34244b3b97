package org.freshet.elasticsearch.router.state;

import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.IntStream;
import org.elasticsearch.cluster.ClusterChangedEvent;
import org.elasticsearch.cluster.ClusterStateListener;
import org.elasticsearch.cluster.metadata.IndexMetadata;
import org.elasticsearch.cluster.metadata.MappingMetadata;
import org.elasticsearch.cluster.metadata.Metadata;
import org.elasticsearch.cluster.metadata.ProjectMetadata;
import org.elasticsearch.cluster.project.ProjectResolver;
import org.elasticsearch.cluster.service.ClusterService;
import org.elasticsearch.index.Index;
import org.freshet.Internal;

/** The routers of the cluster's indices. A node decodes each when it first needs it. */
@Internal
public final class Routers implements ClusterStateListener {
  private record Opened(StoredRouter stored, MappingMetadata mapping, IndexRouter router) {}

  private final ClusterService cluster;
  private final ProjectResolver projects;
  private final Map<Index, Opened> opened = new ConcurrentHashMap<>();

  /** Until some index has a router, no search pays for resolving its indices. */
  private volatile Seen seen = new Seen(null, false);

  private record Seen(Metadata metadata, boolean any) {}

  /** Made once for a node. */
  public Routers(ClusterService cluster, ProjectResolver projects) {
    this.cluster = cluster;
    this.projects = projects;
  }

  /** The indices as this node knows them now. */
  public ProjectMetadata project() {
    return projects.getProjectMetadata(cluster.state());
  }

  /** Whether any index may have a router. */
  @SuppressWarnings("ReferenceEquality") // Metadata is immutable, and large.
  public boolean any() {
    Metadata now = cluster.state().metadata();
    Seen last = seen;
    if (last.metadata != now) {
      boolean any =
          now.projects().values().stream()
              .flatMap(ProjectMetadata::stream)
              .anyMatch(
                  index ->
                      StoredRouter.in(index).isPresent()
                          || StoredRouter.isMarked(index)
                          || StoredRouter.isAwaitedBy(index));
      last = new Seen(now, any);
      seen = last;
    }
    return last.any;
  }

  /** The router of the index with this name of its own. */
  public Optional<IndexRouter> of(String index) {
    return Optional.ofNullable(project().index(index)).flatMap(this::of);
  }

  /** The router of an index. */
  public Optional<IndexRouter> of(IndexMetadata index) {
    return StoredRouter.in(index)
        .or(() -> inheritance(cluster.state().metadata(), index))
        .filter(stored -> stored.reason().isEmpty())
        .or(() -> StoredRouter.fromMark(index))
        .map(stored -> open(index, stored));
  }

  /**
   * A routing value for each shard of an index, or none if an id tells its document's shard. While
   * this node awaits a router, another may have it already and write by it.
   */
  public List<String> placesIn(String name) {
    IndexMetadata index = project().index(name);
    if (index == null) {
      return List.of();
    } else if (StoredRouter.isAwaitedBy(index) && RoutingValues.obstacleIn(index).isEmpty()) {
      return RoutingValues.forShardsOf(index);
    }
    return of(index).stream()
        .flatMap(
            router ->
                IntStream.range(0, router.shards())
                    .mapToObj(shard -> router.routingsOf(shard).getFirst()))
        .toList();
  }

  /** Whether an index is still there, and still under this hold. */
  public boolean isHeldBy(Index index, StoredRouter hold) {
    return cluster
        .state()
        .metadata()
        .findIndex(index)
        .flatMap(StoredRouter::in)
        .filter(hold::equals)
        .isPresent();
  }

  /** What the index that this one is being shrunk or cloned from has. */
  public static Optional<StoredRouter> inheritance(Metadata all, IndexMetadata index) {
    return Optional.ofNullable(index.getResizeSourceIndex())
        .flatMap(all::findIndex)
        .flatMap(StoredRouter::in);
  }

  private IndexRouter open(IndexMetadata index, StoredRouter stored) {
    Opened known = opened.get(index.getIndex());
    // A restore can put another router under the same name and UUID.
    if (known == null
        || !known.stored.equals(stored)
        || !Objects.equals(known.mapping, index.mapping())) {
      known = new Opened(stored, index.mapping(), stored.open(index));
      opened.put(index.getIndex(), known);
    }
    return known.router;
  }

  @Override
  public void clusterChanged(ClusterChangedEvent event) {
    if (event.metadataChanged()) {
      opened.keySet().removeIf(index -> event.state().metadata().findIndex(index).isEmpty());
    }
  }
}
