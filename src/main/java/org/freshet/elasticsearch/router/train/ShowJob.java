package org.freshet.elasticsearch.router.train;

import java.util.List;
import org.elasticsearch.ResourceNotFoundException;
import org.elasticsearch.action.support.IndicesOptions;
import org.elasticsearch.cluster.metadata.IndexNameExpressionResolver;
import org.elasticsearch.core.TimeValue;
import org.elasticsearch.xcontent.ToXContentObject;
import org.freshet.elasticsearch.common.job.Body;
import org.freshet.elasticsearch.common.job.Job;
import org.freshet.elasticsearch.common.job.Session;
import org.freshet.elasticsearch.router.state.StoredRouter;

/** One {@code GET _freshet/router}. */
record ShowJob(IndexNameExpressionResolver names) implements Job {
  @Override
  public ToXContentObject run(Session session, String[] indices, IndicesOptions options) {
    Target target = Target.of(session, names, indices, options);
    return target.describe(
        session
            .routers()
            .of(target.index())
            .filter(router -> router.router().isPresent())
            .orElseThrow(() -> absent(target)),
        false);
  }

  private static ResourceNotFoundException absent(Target target) {
    String why;
    if (StoredRouter.isAwaitedBy(target.index())) {
      why = " yet; it is being trained";
    } else if (StoredRouter.isMarked(target.index())) {
      why =
          ": its documents were placed by that of another index, so it looks for them on every shard";
    } else {
      why =
          StoredRouter.in(target.index())
              .flatMap(StoredRouter::reason)
              .map(reason -> ": " + reason)
              .orElse("");
    }
    return new ResourceNotFoundException("index [{}] has no router{}", target.name(), why);
  }

  @Override
  public TimeValue keepAlive() {
    return Body.DEFAULT_KEEP_ALIVE;
  }

  @Override
  public String field() {
    return "";
  }

  @Override
  public List<String> counters() {
    return List.of();
  }

  @Override
  public boolean needsCurrentNodes() {
    return false;
  }
}
