package org.freshet.search;

import static org.apache.lucene.search.DocIdSetIterator.NO_MORE_DOCS;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.FloatBuffer;
import java.util.List;
import org.apache.lucene.index.BinaryDocValues;
import org.apache.lucene.index.ByteVectorValues;
import org.apache.lucene.index.FloatVectorValues;
import org.apache.lucene.index.KnnVectorValues;
import org.apache.lucene.index.LeafReader;
import org.apache.lucene.index.LeafReaderContext;
import org.apache.lucene.search.ConjunctionUtils;
import org.apache.lucene.search.DocIdSetIterator;
import org.apache.lucene.search.IndexSearcher;
import org.apache.lucene.search.Query;
import org.apache.lucene.search.ScoreMode;
import org.apache.lucene.search.Scorer;
import org.apache.lucene.search.Weight;
import org.apache.lucene.search.join.BitSetProducer;
import org.apache.lucene.search.join.ToChildBlockJoinQuery;
import org.apache.lucene.util.BitSet;
import org.apache.lucene.util.Bits;
import org.apache.lucene.util.BytesRef;
import org.apache.lucene.util.IOSupplier;
import org.freshet.Internal;
import org.freshet.quantize.Elements;
import org.freshet.sparse.SparseVector;

/**
 * The vectors of a field as bytes, in which form joins pass them between shards.
 *
 * @param parents the root documents if the vectors are nested, and else null
 */
@Internal
public record VectorBytes(String field, Elements elements, Metric metric, BitSetProducer parents) {
  /** Takes vectors. */
  public interface Sink {
    /** Returns false to get no more. The bytes are the sink's to keep. */
    boolean accept(int doc, BytesRef vector) throws IOException;
  }

  /** Turns a filter on root documents into one on those that hold their vectors. */
  public Query holders(Query filter) {
    return parents == null ? filter : new ToChildBlockJoinQuery(filter, parents);
  }

  /** Hands over each vector of the live root documents that match, from {@code fromDoc} on. */
  public void read(IndexSearcher searcher, Query filter, int fromDoc, Sink sink)
      throws IOException {
    Weight weight =
        searcher.createWeight(searcher.rewrite(holders(filter)), ScoreMode.COMPLETE_NO_SCORES, 1);
    for (LeafReaderContext segment : searcher.getLeafContexts()) {
      int first = Math.max(0, fromDoc - segment.docBase);
      Values values = first < segment.reader().maxDoc() ? values(segment.reader()) : null;
      Scorer matches = values == null ? null : weight.scorer(segment);
      if (matches == null) {
        continue;
      }
      Bits live = segment.reader().getLiveDocs();
      DocIdSetIterator docs =
          ConjunctionUtils.intersectIterators(List.of(values.docs, matches.iterator()));
      BitSet roots = parents == null ? null : parents.getBitSet(segment);
      for (int doc = docs.advance(PartnerMatches.firstChild(roots, first));
          doc != NO_MORE_DOCS;
          doc = docs.nextDoc()) {
        int root = roots == null ? doc : roots.nextSetBit(doc);
        if ((live == null || live.get(doc))
            && !sink.accept(segment.docBase + root, values.current.get())) {
          return;
        }
      }
    }
  }

  private record Values(DocIdSetIterator docs, IOSupplier<BytesRef> current) {}

  private Values values(LeafReader segment) throws IOException {
    if (metric.isSparse()) {
      BinaryDocValues sparse = segment.getBinaryDocValues(field);
      return sparse == null
          ? null
          : new Values(sparse, () -> BytesRef.deepCopyOf(sparse.binaryValue()));
    }
    if (elements.areBytes()) {
      ByteVectorValues bytes = segment.getByteVectorValues(field);
      KnnVectorValues.DocIndexIterator docs = bytes == null ? null : bytes.iterator();
      return bytes == null
          ? null
          : new Values(docs, () -> new BytesRef(bytes.vectorValue(docs.index()).clone()));
    }
    FloatVectorValues dense = segment.getFloatVectorValues(field);
    if (dense == null) {
      return null;
    }
    KnnVectorValues.DocIndexIterator docs = dense.iterator();
    return new Values(
        docs,
        () -> {
          BytesRef bytes = new BytesRef(new byte[dense.dimension() * Float.BYTES]);
          floats(bytes).put(dense.vectorValue(docs.index()));
          return bytes;
        });
  }

  /** Vectors that were read, from this field or one like it, as targets for this field. */
  public List<Target> targets(List<BytesRef> vectors) {
    return vectors.stream().map(this::target).toList();
  }

  private Target target(BytesRef bytes) {
    if (metric.isSparse()) {
      return Target.sparse(field, SparseVector.fromStored(bytes), metric);
    }
    return elements.areBytes()
        ? Target.dense(field, elements, BytesRef.deepCopyOf(bytes).bytes)
        : Target.dense(field, dense(bytes));
  }

  /** A vector of floats that was read. */
  public static float[] dense(BytesRef bytes) {
    float[] vector = new float[bytes.length / Float.BYTES];
    floats(bytes).get(vector);
    return vector;
  }

  private static FloatBuffer floats(BytesRef bytes) {
    return ByteBuffer.wrap(bytes.bytes, bytes.offset, bytes.length)
        .order(ByteOrder.LITTLE_ENDIAN)
        .asFloatBuffer();
  }
}
