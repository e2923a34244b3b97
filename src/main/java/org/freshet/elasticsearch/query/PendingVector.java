package org.freshet.elasticsearch.query;

import java.io.IOException;
import java.util.function.BiConsumer;
import org.apache.lucene.util.SetOnce;
import org.elasticsearch.action.ActionListener;
import org.elasticsearch.client.internal.Client;
import org.elasticsearch.common.io.stream.StreamOutput;
import org.elasticsearch.index.query.QueryRewriteContext;
import org.elasticsearch.xcontent.XContentBuilder;
import org.freshet.elasticsearch.query.VectorSource.Given;

/** A vector that has been asked for. */
record PendingVector(VectorSource source, SetOnce<Given> vector) implements VectorSource {
  /** Has a request made during the rewrite. Its client acts with the caller's rights. */
  static PendingVector of(
      VectorSource source,
      QueryRewriteContext context,
      BiConsumer<Client, ActionListener<Given>> request) {
    SetOnce<Given> vector = new SetOnce<>();
    context.registerAsyncAction(
        (client, done) ->
            request.accept(
                client,
                done.delegateFailureAndWrap(
                    (listener, found) -> {
                      vector.set(found);
                      listener.onResponse(null);
                    })));
    return new PendingVector(source, vector);
  }

  @Override
  public VectorSource rewrite(String field, QueryRewriteContext context) {
    return vector.get() == null ? this : vector.get();
  }

  @Override
  public void writeTo(StreamOutput out) throws IOException {
    source.writeTo(out);
  }

  @Override
  public void toXContent(XContentBuilder out) throws IOException {
    source.toXContent(out);
  }
}
