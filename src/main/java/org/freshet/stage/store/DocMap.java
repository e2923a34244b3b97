package org.freshet.stage.store;

import static org.apache.lucene.search.DocIdSetIterator.NO_MORE_DOCS;

import java.io.IOException;
import org.apache.lucene.codecs.lucene95.OffHeapFloatVectorValues;
import org.apache.lucene.codecs.lucene95.OrdToDocDISIReaderConfiguration;
import org.apache.lucene.index.DocsWithFieldSet;
import org.apache.lucene.index.FieldInfo;
import org.apache.lucene.index.KnnVectorValues;
import org.apache.lucene.index.VectorEncoding;
import org.apache.lucene.search.DocIdSetIterator;
import org.apache.lucene.store.IndexInput;
import org.apache.lucene.store.IndexOutput;
import org.freshet.Internal;

/** Which document each ordinal belongs to, in a segment that has no raw vectors to say so. */
@Internal
public record DocMap(FieldInfo field, OrdToDocDISIReaderConfiguration stored, IndexInput data) {
  private static final int BLOCK_SHIFT = 16;

  public static void write(KnnVectorValues vectors, int maxDoc, IndexOutput meta, IndexOutput data)
      throws IOException {
    DocsWithFieldSet docs = new DocsWithFieldSet();
    DocIdSetIterator iterator = vectors.iterator();
    for (int doc = iterator.nextDoc(); doc != NO_MORE_DOCS; doc = iterator.nextDoc()) {
      docs.add(doc);
    }
    OrdToDocDISIReaderConfiguration.writeStoredMeta(
        BLOCK_SHIFT, meta, data, vectors.size(), maxDoc, docs);
  }

  public static DocMap read(FieldInfo field, int size, IndexInput meta, IndexInput data)
      throws IOException {
    return new DocMap(field, OrdToDocDISIReaderConfiguration.fromStoredMeta(meta, size), data);
  }

  /** A view for one thread. It is Lucene's view of raw vectors, with no bytes for them. */
  public KnnVectorValues open() throws IOException {
    return OffHeapFloatVectorValues.load(
        field.getVectorSimilarityFunction(),
        null,
        stored,
        VectorEncoding.FLOAT32,
        field.getVectorDimension(),
        0,
        0,
        data);
  }
}
