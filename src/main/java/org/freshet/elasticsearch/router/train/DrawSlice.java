package org.freshet.elasticsearch.router.train;

import java.io.IOException;
import org.elasticsearch.action.ActionType;
import org.elasticsearch.action.support.ActionFilters;
import org.elasticsearch.cluster.metadata.IndexNameExpressionResolver;
import org.elasticsearch.cluster.project.ProjectResolver;
import org.elasticsearch.cluster.service.ClusterService;
import org.elasticsearch.common.io.stream.StreamInput;
import org.elasticsearch.common.io.stream.StreamOutput;
import org.elasticsearch.common.io.stream.Writeable;
import org.elasticsearch.common.lucene.search.Queries;
import org.elasticsearch.index.engine.Engine;
import org.elasticsearch.index.shard.IndexShard;
import org.elasticsearch.index.shard.ShardId;
import org.elasticsearch.indices.IndicesService;
import org.elasticsearch.injection.guice.Inject;
import org.elasticsearch.plugins.ActionPlugin.ActionHandler;
import org.elasticsearch.threadpool.ThreadPool;
import org.elasticsearch.transport.TransportService;
import org.freshet.Internal;
import org.freshet.elasticsearch.common.OnPrimary;
import org.freshet.elasticsearch.common.job.StoredVectors;

/** Draws a {@link Slice} for the cluster itself, which has no user to search as. */
@Internal
public final class DrawSlice extends OnPrimary<DrawSlice.Request, Slice.Drawn> {
  static final ActionType<Slice.Drawn> TYPE = new ActionType<>("internal:freshet/router/slice");

  /** Registers the action. */
  public static final ActionHandler HANDLER = new ActionHandler(TYPE, DrawSlice.class);

  static final class Request extends OnPrimary.Call<Request> {
    private final Slice slice;

    Request(ShardId shard, Slice slice) {
      super(shard);
      this.slice = slice;
    }

    Request(StreamInput in) throws IOException {
      super(in);
      this.slice = new Slice(in);
    }

    @Override
    public void writeTo(StreamOutput out) throws IOException {
      super.writeTo(out);
      slice.writeTo(out);
    }
  }

  /** Called by the node's injector. */
  @Inject
  public DrawSlice(
      ClusterService cluster,
      TransportService transport,
      ActionFilters filters,
      ProjectResolver projects,
      IndexNameExpressionResolver names,
      IndicesService indices) {
    super(
        TYPE,
        Request::new,
        ThreadPool.Names.GENERIC,
        new Services(cluster, transport, filters, projects, names, indices));
  }

  @Override
  protected Slice.Drawn run(Request call, IndexShard primary) throws IOException {
    if (call.slice.to() == 0) {
      // The empty slice comes first, to count. A shard that nobody searches is not refreshed.
      primary.refresh("freshet router");
    }
    try (Engine.Searcher searcher = primary.acquireSearcher("freshet router")) {
      StoredVectors stored =
          new StoredVectors(
              searcher, Queries.ALL_DOCS_INSTANCE, call.slice.field(), false, null, () -> {});
      return call.slice.draw(stored, primary.shardId().id());
    }
  }

  @Override
  protected Writeable.Reader<Slice.Drawn> getResponseReader() {
    return Slice.Drawn::new;
  }
}
