package org.freshet.codec;

import java.io.IOException;
import org.apache.lucene.index.FloatVectorValues;
import org.freshet.stage.Stage;
import org.freshet.stage.store.DocMap;

/** The vectors of a stage that keeps only their codes. */
final class DecodedVectors extends DerivedVectors {
  private final DocMap docMap;

  /** Null if there are no vectors. */
  private final Stage stage;

  /** Made on first use: a search wants only the documents. */
  private Stage.Decoder decoder;

  private float[] vector;

  DecodedVectors(DocMap docMap, Stage stage) throws IOException {
    super(docMap.open());
    this.docMap = docMap;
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
}
