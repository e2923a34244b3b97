package org.freshet.elasticsearch;

import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.elasticsearch.action.support.MappedActionFilter;
import org.elasticsearch.cluster.node.DiscoveryNodes;
import org.elasticsearch.common.breaker.CircuitBreaker;
import org.elasticsearch.common.settings.Setting;
import org.elasticsearch.common.settings.Settings;
import org.elasticsearch.common.util.CollectionUtils;
import org.elasticsearch.features.NodeFeature;
import org.elasticsearch.index.IndexModule;
import org.elasticsearch.index.IndexSettingProvider;
import org.elasticsearch.index.IndexSettings;
import org.elasticsearch.index.engine.EngineFactory;
import org.elasticsearch.index.mapper.Mapper;
import org.elasticsearch.indices.breaker.BreakerSettings;
import org.elasticsearch.logging.Level;
import org.elasticsearch.logging.LogManager;
import org.elasticsearch.logging.Logger;
import org.elasticsearch.plugins.ActionPlugin;
import org.elasticsearch.plugins.ActionPlugin.ActionHandler;
import org.elasticsearch.plugins.CircuitBreakerPlugin;
import org.elasticsearch.plugins.EnginePlugin;
import org.elasticsearch.plugins.MapperPlugin;
import org.elasticsearch.plugins.Plugin;
import org.elasticsearch.plugins.Plugin.PluginServices;
import org.elasticsearch.plugins.SearchPlugin;
import org.elasticsearch.plugins.SearchPlugin.QuerySpec;
import org.elasticsearch.rest.RestHandler;
import org.elasticsearch.threadpool.ExecutorBuilder;
import org.freshet.Internal;
import org.freshet.codec.FreshetVectorsFormat;
import org.freshet.codec.Storage;
import org.freshet.elasticsearch.common.SearchDeadline;
import org.freshet.elasticsearch.common.VectorField;
import org.freshet.elasticsearch.common.WireVersions;
import org.freshet.elasticsearch.common.job.TransportJobAction;
import org.freshet.elasticsearch.common.job.WorkCarrier;
import org.freshet.elasticsearch.engine.DirectIo;
import org.freshet.elasticsearch.engine.EngineRestart;
import org.freshet.elasticsearch.engine.FreshetEngine;
import org.freshet.elasticsearch.engine.MergeDefaults;
import org.freshet.elasticsearch.engine.NodeMergeBudget;
import org.freshet.elasticsearch.engine.TransportHoldAction;
import org.freshet.elasticsearch.engine.WriteHolds;
import org.freshet.elasticsearch.knn.KnnHooks;
import org.freshet.elasticsearch.mapper.EngineSwitch;
import org.freshet.elasticsearch.mapper.ResizeGuard;
import org.freshet.elasticsearch.mapper.SparseVectorMapper;
import org.freshet.elasticsearch.mapper.StreamVectorFieldMapper;
import org.freshet.elasticsearch.pairs.PairsRoutes;
import org.freshet.elasticsearch.pairs.shard.PairSteps;
import org.freshet.elasticsearch.query.VectorQueries;
import org.freshet.elasticsearch.recall.RecallRoute;
import org.freshet.elasticsearch.router.Routing;
import org.freshet.elasticsearch.stages.RestReconfigureAction;
import org.freshet.elasticsearch.stages.TransportCopiesAction;
import org.freshet.elasticsearch.stages.TransportReconfigureAction;
import org.freshet.elasticsearch.stages.TransportStagesAction;
import org.freshet.elasticsearch.stages.TransportStatsAction;

/** Registers Freshet with a node. */
@Internal
public final class FreshetPlugin extends Plugin
    implements MapperPlugin, EnginePlugin, SearchPlugin, ActionPlugin, CircuitBreakerPlugin {
  private static final Logger LOGGER = LogManager.getLogger(FreshetPlugin.class);

  private final WireVersions wire = new WireVersions();

  // Set by createComponents, which a node calls before it asks for any.
  private PluginServices node;
  private Routing routing;
  private KnnHooks knn;
  private WriteHolds holds;

  /** Set before any index opens. */
  private NodeMergeBudget mergeBudget;

  /** Called by the node's plugin loader. */
  public FreshetPlugin() {
    Storage.readDirectlyWith(DirectIo::context);
  }

  @Override
  public Collection<?> createComponents(PluginServices services) {
    String kernels = FreshetVectorsFormat.kernels();
    Level level = kernels.startsWith("scalar") ? Level.WARN : Level.INFO;
    LOGGER.log(level, "vector kernels: " + kernels);
    services.clusterService().addListener(wire);
    knn = KnnHooks.start(services, wire);
    node = services;
    routing = Routing.start(services);
    holds = new WriteHolds(services.threadPool());
    return Stream.concat(routing.components().stream(), Stream.of(holds, wire)).toList();
  }

  @Override
  public Settings additionalSettings() {
    return WireVersions.announcement();
  }

  @Override
  public BreakerSettings getCircuitBreaker(Settings settings) {
    return NodeMergeBudget.breaker(settings);
  }

  @Override
  public void setCircuitBreaker(CircuitBreaker breaker) {
    mergeBudget = new NodeMergeBudget(breaker);
  }

  @Override
  public void onIndexModule(IndexModule index) {
    // Only a setting that something listens to is validated against the others when it changes.
    index.addSettingsUpdateConsumer(EngineSwitch.DENSE_VECTOR, _ -> {});
    index.addIndexEventListener(holds);
    index.addSearchOperationListener(SearchDeadline.LISTENER);
    if (EngineSwitch.ENABLED.get(index.getSettings())) {
      knn.listeners().forEach(index::addSearchOperationListener);
    }
  }

  @Override
  public Collection<MappedActionFilter> getMappedActionFilters() {
    List<MappedActionFilter> own =
        List.of(
            new EngineRestart(node),
            new ResizeGuard(node.clusterService(), node.projectResolver()));
    return Stream.of(routing.filters(), knn.filters(), own).flatMap(List::stream).toList();
  }

  @Override
  public Map<String, Mapper.TypeParser> getMappers() {
    return Map.of(
        VectorField.DENSE_TYPE,
        StreamVectorFieldMapper.PARSER,
        VectorField.SPARSE_TYPE,
        SparseVectorMapper::fromMapping);
  }

  @Override
  public List<QuerySpec<?>> getQueries() {
    return CollectionUtils.concatLists(VectorQueries.specs(wire), Routing.queries());
  }

  @Override
  public List<AggregationSpec> getAggregations() {
    return List.of(WorkCarrier.spec(PairSteps.ALL.and(RecallRoute.STEPS).and(Routing.steps())));
  }

  @Override
  public List<ExecutorBuilder<?>> getExecutorBuilders(Settings settings) {
    return List.of(TransportJobAction.threads(settings));
  }

  @Override
  public Collection<ActionHandler> getActions() {
    return CollectionUtils.concatLists(
        Routing.actions(),
        List.of(
            TransportStagesAction.HANDLER,
            TransportCopiesAction.HANDLER,
            TransportStatsAction.HANDLER,
            TransportReconfigureAction.HANDLER,
            TransportHoldAction.HANDLER,
            PairsRoutes.JOIN,
            PairsRoutes.GROUP,
            RecallRoute.ACTION));
  }

  @Override
  public Collection<RestHandler> getRestHandlers(
      RestHandlersServices services,
      Supplier<DiscoveryNodes> nodes,
      Predicate<NodeFeature> clusterHasFeature) {
    return CollectionUtils.concatLists(
        Routing.routes(() -> node),
        List.of(
            TransportStagesAction.route(),
            TransportCopiesAction.route(),
            TransportStatsAction.route(),
            new RestReconfigureAction(),
            PairsRoutes.join(),
            PairsRoutes.group(),
            RecallRoute.route()));
  }

  @Override
  public List<Setting<?>> getSettings() {
    return CollectionUtils.concatLists(
        List.of(EngineSwitch.ENABLED, EngineSwitch.DENSE_VECTOR), Routing.settings());
  }

  @Override
  public Collection<IndexSettingProvider> getAdditionalIndexSettingProviders(
      IndexSettingProvider.Parameters parameters) {
    return CollectionUtils.concatLists(
        List.of(new EngineSwitch(), new MergeDefaults(parameters.clusterService().getSettings())),
        Routing.settingProviders());
  }

  @Override
  public Optional<EngineFactory> getEngineFactory(IndexSettings settings) {
    return EngineSwitch.selectsFreshetEngine(settings)
        ? Optional.of(config -> new FreshetEngine(config, mergeBudget))
        : Optional.empty();
  }
}
