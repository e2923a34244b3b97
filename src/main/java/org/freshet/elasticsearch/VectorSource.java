package org.freshet.elasticsearch;

import java.io.IOException;
import org.elasticsearch.common.io.stream.StreamInput;
import org.elasticsearch.common.io.stream.StreamOutput;
import org.elasticsearch.index.query.QueryRewriteContext;
import org.elasticsearch.index.query.SearchExecutionContext;
import org.elasticsearch.xcontent.XContentBuilder;
import org.freshet.elasticsearch.common.VectorField;
import org.freshet.search.Target;
import org.freshet.sparse.SparseVector;

/** Where a query's vector comes from. Rewriting turns each kind into a {@link Given}. */
sealed interface VectorSource permits VectorSource.Given, LikeDocument, LikeDocument.Fetch {
  // The first byte on the wire.
  byte LIKE = 0;
  byte DENSE = 1;
  byte SPARSE = 2;

  /** A vector that is known. It is checked against a field only on the shard. */
  sealed interface Given extends VectorSource permits QueryVector, QueryTerms {
    /** Throws {@link IllegalArgumentException} unless it fits the field. */
    Target toTarget(VectorField field, SearchExecutionContext context);

    @Override
    default VectorSource rewrite(String field, QueryRewriteContext context) {
      return this;
    }
  }

  /** Reads what {@link #writeTo} wrote. */
  static VectorSource readFrom(StreamInput in) throws IOException {
    return switch (in.readByte()) {
      case LIKE ->
          new LikeDocument(in.readString(), in.readOptionalString(), in.readOptionalString());
      case DENSE -> new QueryVector(in.readFloatArray());
      case SPARSE -> new QueryTerms(SparseVector.fromStored(in.readBytesRef()));
      default -> throw new IOException("unknown kind of query vector");
    };
  }

  void writeTo(StreamOutput out) throws IOException;

  /** Writes this as a member of the query's object. */
  void toXContent(XContentBuilder out) throws IOException;

  /** The next step towards a vector for {@code field}, or this if there is none to take now. */
  VectorSource rewrite(String field, QueryRewriteContext context);
}
