package org.freshet.elasticsearch.recall;

import java.util.List;
import java.util.concurrent.TimeUnit;
import org.elasticsearch.action.support.IndicesOptions;
import org.elasticsearch.core.TimeValue;
import org.elasticsearch.xcontent.ToXContentObject;
import org.freshet.elasticsearch.common.job.Body;
import org.freshet.elasticsearch.common.job.Job;
import org.freshet.elasticsearch.common.job.PointInTime;
import org.freshet.elasticsearch.common.job.Session;

/** One request to the route, from opening its point in time to the reply. */
record RecallJob(RecallRequest request) implements Job {
  @Override
  public ToXContentObject run(Session session, String[] indices, IndicesOptions options) {
    long start = System.nanoTime();
    Report report = measure(session, indices, options);
    long took = TimeUnit.NANOSECONDS.toMillis(System.nanoTime() - start);
    int k = request.k();
    return (out, params) ->
        out.startObject()
            .field("took", took)
            .field("k", k)
            .field("queries", report.queries())
            .field("documents", report.documents())
            .xContentList("results", report.results(), params)
            .endObject();
  }

  private Report measure(Session session, String[] indices, IndicesOptions options) {
    PointInTime view = PointInTime.open(session, indices, options);
    try {
      // Without the filter, for which shards would be skipped.
      return Subject.of(request.field(), view.run(new InspectField(request.field()), null))
          .map(subject -> new Measurement(request, view, session.task(), subject).run())
          .orElseGet(() -> Report.ofNothing(request));
    } finally {
      view.close();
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
    return List.of("queries");
  }
}
