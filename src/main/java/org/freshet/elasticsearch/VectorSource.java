package org.freshet.elasticsearch;

import java.io.IOException;
import org.elasticsearch.common.io.stream.StreamInput;
import org.elasticsearch.common.io.stream.StreamOutput;
import org.elasticsearch.index.query.QueryRewriteContext;
import org.elasticsearch.xcontent.XContentBuilder;

/** Where a query's vector comes from. Rewriting turns each kind into a {@link QueryVector}. */
sealed interface VectorSource permits QueryVector, LikeDocument, LikeDocument.Fetch {
  /** Reads what {@link #writeTo} wrote, whose first byte says whether the vector is known. */
  static VectorSource readFrom(StreamInput in) throws IOException {
    return in.readBoolean()
        ? new QueryVector(in.readFloatArray())
        : new LikeDocument(in.readString(), in.readOptionalString(), in.readOptionalString());
  }

  void writeTo(StreamOutput out) throws IOException;

  /** Writes this as a member of the query's object. */
  void toXContent(XContentBuilder out) throws IOException;

  /** The next step towards a vector for {@code field}, or this if there is none to take now. */
  VectorSource rewrite(String field, QueryRewriteContext context);
}
