package org.freshet.search;

import java.util.ArrayList;
import java.util.List;
import org.apache.lucene.document.BinaryDocValuesField;
import org.apache.lucene.document.Field;
import org.apache.lucene.document.StringField;
import org.apache.lucene.index.IndexableField;
import org.freshet.sparse.SparseVector;

/**
 * Indexes a sparse vector: its terms as postings, which give candidates, and all of it as a doc
 * value.
 */
public final class SparseVectorFields {
  private SparseVectorFields() {}

  /** The fields to add to a document, which may have one vector under each name. */
  public static List<IndexableField> of(String name, SparseVector vector) {
    List<IndexableField> fields = new ArrayList<>(vector.size() + 1);
    fields.add(new BinaryDocValuesField(name, vector.stored()));
    for (int i = 0; i < vector.size(); i++) {
      fields.add(new StringField(name, vector.term(i), Field.Store.NO));
    }
    return fields;
  }
}
