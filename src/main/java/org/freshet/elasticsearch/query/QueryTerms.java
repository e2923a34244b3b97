package org.freshet.elasticsearch.query;

import java.io.IOException;
import org.elasticsearch.common.io.stream.StreamOutput;
import org.elasticsearch.index.query.SearchExecutionContext;
import org.elasticsearch.xcontent.XContentBuilder;
import org.freshet.elasticsearch.common.VectorField;
import org.freshet.search.Target;
import org.freshet.sparse.SparseVector;

/** A query's sparse vector. */
record QueryTerms(SparseVector vector) implements VectorSource.Given {
  @Override
  public Target toTarget(VectorField field, SearchExecutionContext context) {
    if (!field.metric().isSparse()) {
      throw new IllegalArgumentException(
          "the query vector for field [%s] has terms, but the field takes [%s] numbers"
              .formatted(field.name(), field.dims()));
    }
    return Target.sparse(field.name(), vector, field.metric());
  }

  @Override
  public void writeTo(StreamOutput out) throws IOException {
    out.writeByte(SPARSE);
    out.writeBytesRef(vector.stored());
  }

  @Override
  public void toXContent(XContentBuilder out) throws IOException {
    out.field(QUERY_VECTOR, vector.toMap());
  }
}
