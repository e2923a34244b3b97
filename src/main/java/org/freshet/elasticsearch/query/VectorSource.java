package org.freshet.elasticsearch.query;

import java.io.IOException;
import java.util.Optional;
import org.elasticsearch.common.io.stream.StreamOutput;
import org.elasticsearch.index.query.QueryRewriteContext;
import org.elasticsearch.index.query.SearchExecutionContext;
import org.elasticsearch.xcontent.XContentBuilder;
import org.freshet.elasticsearch.common.VectorField;
import org.freshet.elasticsearch.common.WireVersions;
import org.freshet.search.Target;

/** Where a query's vector comes from. Rewriting turns each kind into a {@link Given}. */
interface VectorSource {
  /** The member of a query that gives a vector outright. */
  String QUERY_VECTOR = "query_vector";

  // The first byte on the wire.
  byte LIKE = 0;
  byte DENSE = 1;
  byte SPARSE = 2;

  // Since wire version 2.
  byte ENCODED = 3;
  byte BUILT = 4;

  /** A vector that is known. It is checked against a field only on the shard. */
  interface Given extends VectorSource {
    /** Throws {@link IllegalArgumentException} unless it fits the field. */
    Target toTarget(VectorField field, SearchExecutionContext context);

    /** The same in a form that all nodes can read. */
    default Given sendable(WireVersions wire) {
      return this;
    }

    @Override
    default VectorSource rewrite(String field, QueryRewriteContext context) {
      return this;
    }
  }

  /** The numbers of a dense vector that was given outright. */
  default Optional<float[]> floats() {
    return Optional.empty();
  }

  void writeTo(StreamOutput out) throws IOException;

  /** Writes this as a member of the query's object. */
  void toXContent(XContentBuilder out) throws IOException;

  /** The next step towards a vector for {@code field}, or this if there is none to take now. */
  VectorSource rewrite(String field, QueryRewriteContext context);
}
