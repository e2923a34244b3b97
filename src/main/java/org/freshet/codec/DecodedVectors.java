package org.freshet.codec;

import java.io.IOException;
import org.apache.lucene.index.FloatVectorValues;
import org.apache.lucene.index.KnnVectorValues;
import org.apache.lucene.util.Bits;
import org.freshet.stage.Stage;
import org.freshet.stage.store.DocMap;

/** The vectors of a stage that keeps only their codes. */
final class DecodedVectors extends FloatVectorValues {
  private final DocMap docMap;
  private final KnnVectorValues docs;

  /** Null if there are no vectors. */
  private final Stage stage;

  /** Made on first use: a search wants only the documents. */
  private Stage.Decoder decoder;

  private float[] vector;

  DecodedVectors(DocMap docMap, Stage stage) throws IOException {
    this.docMap = docMap;
    this.docs = docMap.open();
    this.stage = stage;
  }

  @Override
  public float[] vectorValue(int ord) throws IOException {
    if (decoder == null) {
      decoder = stage.newDecoder();
      vector = new float[dimension()];
    }
    decoder.decode(ord, vector);
    return vector;
  }

  @Override
  public FloatVectorValues copy() throws IOException {
    return new DecodedVectors(docMap, stage);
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
