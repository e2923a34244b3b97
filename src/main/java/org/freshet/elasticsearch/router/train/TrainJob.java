package org.freshet.elasticsearch.router.train;

import java.io.IOException;
import java.util.List;
import org.elasticsearch.action.search.SearchRequest;
import org.elasticsearch.action.support.IndicesOptions;
import org.elasticsearch.cluster.metadata.IndexMetadata;
import org.elasticsearch.cluster.metadata.IndexNameExpressionResolver;
import org.elasticsearch.common.breaker.CircuitBreaker;
import org.elasticsearch.common.logging.HeaderWarning;
import org.elasticsearch.core.TimeValue;
import org.elasticsearch.indices.IndicesService;
import org.elasticsearch.xcontent.ToXContentObject;
import org.freshet.elasticsearch.common.job.Body;
import org.freshet.elasticsearch.common.job.Job;
import org.freshet.elasticsearch.common.job.PointInTime;
import org.freshet.elasticsearch.common.job.Session;
import org.freshet.elasticsearch.router.state.StoredRouter;
import org.freshet.route.RouterTrainer;
import org.freshet.search.Metric;

/** One {@code PUT _freshet/router}. The sample is read with the caller's rights. */
record TrainJob(TrainRequest request, IndicesService indices, IndexNameExpressionResolver names)
    implements Job {
  @Override
  public ToXContentObject run(Session session, String[] named, IndicesOptions options)
      throws IOException {
    Target target = Target.of(session, names, named, options);
    IndexMetadata index = target.index();
    InstallRouter.checkWithout(index);
    RoutedField field = RoutedField.of(indices, index, request.field());
    Installation installation = new Installation(target);
    installation.checkEmpty();
    installation.store(train(session, field));
    if (field.metric() == Metric.MAX_INNER_PRODUCT) {
      HeaderWarning.addWarning(
          "under [max_inner_product] every search asks every shard, since a long vector may be the best match"
              + " wherever it lies; for vectors of unit length, map the field with [dot_product]");
    }
    return target.describe(session.routers().of(target.name()).orElseThrow(), true);
  }

  private StoredRouter train(Session session, RoutedField field) {
    int shards = field.index().getNumberOfShards();
    try (Sample sample =
        new Sample(indices.getCircuitBreakerService().getBreaker(CircuitBreaker.REQUEST))) {
      TrainRequest.Source source = request.source();
      if (source == null) {
        sample.add(request.vectors());
      } else {
        PointInTime view =
            PointInTime.open(
                session,
                source.indices().toArray(String[]::new),
                SearchRequest.DEFAULT_INDICES_OPTIONS);
        try {
          sample.draw(
              slice -> view.run(slice, source.filter()).values(),
              source.field(),
              source.size(),
              shards);
        } finally {
          view.close();
        }
      }
      int size = sample.vectors().size();
      session.task().advance(0, size);
      StoredRouter router = field.train(sample.vectors(), session.task()::ensureNotCancelled);
      if (size < (long) RouterTrainer.FEW_FOR_A_PART * shards) {
        HeaderWarning.addWarning(
            "a sample of [{}] vectors may leave [{}] shards uneven; give at least [{}] for each",
            size,
            shards,
            RouterTrainer.FEW_FOR_A_PART);
      }
      return router;
    }
  }

  @Override
  public TimeValue keepAlive() {
    return Body.DEFAULT_KEEP_ALIVE;
  }

  @Override
  public String field() {
    return request.field();
  }

  @Override
  public List<String> counters() {
    return List.of("sampled");
  }
}
