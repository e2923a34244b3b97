package org.freshet.elasticsearch.mapper;

import java.io.IOException;
import org.apache.lucene.index.BinaryDocValues;
import org.apache.lucene.index.LeafReader;
import org.elasticsearch.index.mapper.SourceLoader;
import org.elasticsearch.xcontent.XContentBuilder;
import org.freshet.sparse.SparseVector;

/** Writes a sparse vector into a rebuilt source, as an object of its terms and weights. */
final class SparseSourceLoader extends SourceLoader.DocValuesBasedSyntheticFieldLoader {
  private final String field;
  private final String member;

  /** Null unless the present document has a vector. */
  private BinaryDocValues current;

  SparseSourceLoader(String field, String member) {
    this.field = field;
    this.member = member;
  }

  @Override
  public DocValuesLoader docValuesLoader(LeafReader segment, int[] docs) throws IOException {
    current = null;
    BinaryDocValues stored = segment.getBinaryDocValues(field);
    if (stored == null) {
      return null;
    }
    return doc -> {
      current = stored.advanceExact(doc) ? stored : null;
      return current != null;
    };
  }

  @Override
  public boolean hasValue() {
    return current != null;
  }

  @Override
  public void write(XContentBuilder out) throws IOException {
    if (current != null) {
      out.field(member, SparseVector.fromStored(current.binaryValue()).toMap());
    }
  }

  @Override
  public String fieldName() {
    return field;
  }
}
