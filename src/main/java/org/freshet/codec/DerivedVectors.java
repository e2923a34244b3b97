package org.freshet.codec;

import org.apache.lucene.index.FloatVectorValues;
import org.apache.lucene.index.KnnVectorValues;
import org.apache.lucene.util.Bits;

/** Floats that are worked out from something else, for the documents of some other vectors. */
abstract class DerivedVectors extends FloatVectorValues {
  private final KnnVectorValues docs;

  DerivedVectors(KnnVectorValues docs) {
    this.docs = docs;
  }

  @Override
  public int dimension() {
    return docs.dimension();
  }

  @Override
  public int size() {
    return docs.size();
  }

  @Override
  public int ordToDoc(int ord) {
    return docs.ordToDoc(ord);
  }

  @Override
  public Bits getAcceptOrds(Bits acceptDocs) {
    return docs.getAcceptOrds(acceptDocs);
  }

  @Override
  public DocIndexIterator iterator() {
    return docs.iterator();
  }
}
