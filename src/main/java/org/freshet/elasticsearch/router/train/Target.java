package org.freshet.elasticsearch.router.train;

import java.util.Arrays;
import java.util.Map;
import org.elasticsearch.action.support.IndicesOptions;
import org.elasticsearch.cluster.metadata.IndexMetadata;
import org.elasticsearch.cluster.metadata.IndexNameExpressionResolver;
import org.elasticsearch.cluster.metadata.ProjectMetadata;
import org.elasticsearch.xcontent.ToXContentObject;
import org.freshet.elasticsearch.common.job.Session;
import org.freshet.elasticsearch.router.state.IndexRouter;
import org.freshet.route.Router;

/** The one index that a request to {@code _freshet/router} is about. */
record Target(Session session, IndexMetadata index) {
  /** Of an alias or a data stream, that is the index that takes its writes. */
  static Target of(
      Session session,
      IndexNameExpressionResolver names,
      String[] indices,
      IndicesOptions options) {
    if (indices.length != 1) {
      throw new IllegalArgumentException(
          "a router belongs to one index, but the request names " + Arrays.toString(indices));
    }
    ProjectMetadata project = session.routers().project();
    return new Target(
        session,
        project.getIndexSafe(names.concreteWriteIndex(project, options, indices[0], false, true)));
  }

  String name() {
    return index.getIndex().getName();
  }

  /** The statistics of the primaries that answer. */
  Primaries primaries() {
    return Primaries.of(session.client(), name());
  }

  /** The reply of both methods. */
  ToXContentObject describe(IndexRouter router, boolean withAcknowledgement) {
    Router trained = router.router().orElseThrow();
    Map<Integer, Long> docs = primaries().documents();
    return (out, _) -> {
      out.startObject();
      if (withAcknowledgement) {
        out.field("acknowledged", true);
      }
      out.field("index", name())
          .field("field", router.field())
          .field("similarity", router.metric().toString())
          .field("dims", trained.dims())
          .field("leaves", trained.leaves())
          .field("sample_size", trained.sampleSize())
          .startArray("shards");
      for (int shard = 0; shard < router.shards(); shard++) {
        out.startObject()
            .field("shard", shard)
            .field("routing", router.routingsOf(shard).getFirst())
            .field("share", (float) router.shareOf(shard))
            .field("docs", docs.get(shard))
            .endObject();
      }
      return out.endArray().endObject();
    };
  }
}
