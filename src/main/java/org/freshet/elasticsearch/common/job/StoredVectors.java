package org.freshet.elasticsearch.common.job;

import static org.apache.lucene.search.DocIdSetIterator.NO_MORE_DOCS;

import java.io.IOException;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import org.apache.lucene.index.ByteVectorValues;
import org.apache.lucene.index.FieldInfo;
import org.apache.lucene.index.FloatVectorValues;
import org.apache.lucene.index.KnnVectorValues;
import org.apache.lucene.index.LeafReader;
import org.apache.lucene.index.LeafReaderContext;
import org.apache.lucene.index.VectorSimilarityFunction;
import org.apache.lucene.search.ConjunctionUtils;
import org.apache.lucene.search.DocIdSetIterator;
import org.apache.lucene.search.IndexSearcher;
import org.apache.lucene.search.Query;
import org.apache.lucene.search.ScoreMode;
import org.apache.lucene.search.Scorer;
import org.apache.lucene.search.Weight;
import org.apache.lucene.search.join.BitSetProducer;
import org.apache.lucene.util.BitSet;
import org.apache.lucene.util.Bits;
import org.apache.lucene.util.IOSupplier;
import org.freshet.Internal;
import org.freshet.elasticsearch.common.DenseField;

/**
 * The vectors of one shard that pass a filter and that the searcher shows, as floats.
 *
 * @param ofBytes whether the field stores bytes
 * @param parents the root documents if the vectors are nested, and else null
 */
@Internal
public record StoredVectors(
    IndexSearcher searcher,
    Query filter,
    String field,
    boolean ofBytes,
    BitSetProducer parents,
    Runnable checkCancelled) {
  /** A few milliseconds of work, at the most queries and dimensions. */
  private static final int VECTORS_BETWEEN_CHECKS = 64;

  /**
   * Takes root documents in the order of their numbers in the shard, once for each of their
   * vectors.
   */
  public interface Sink {
    /** The vector is read only if it is asked for, and holds only during this call. */
    void accept(int doc, IOSupplier<float[]> vector) throws IOException;
  }

  /** Those that a step sees. */
  public StoredVectors(Shard shard, DenseField field) throws IOException {
    this(
        shard.searcher(),
        field.nestedPath().isPresent() ? shard.filterOfNested(field.name()) : shard.filter(),
        field.name(),
        field.takesBytes(),
        shard.parentsOf(field.name()),
        shard::checkCancelled);
  }

  /** The numbers in a vector, or 0 if there is none. */
  public int length() {
    return info().map(FieldInfo::getVectorDimension).orElse(0);
  }

  /** Whether a cosine has to divide by their norms. Elasticsearch stores most as unit vectors. */
  public boolean needNorms() {
    return info()
        .filter(info -> info.getVectorSimilarityFunction() == VectorSimilarityFunction.COSINE)
        .isPresent();
  }

  private Optional<FieldInfo> info() {
    return searcher.getLeafContexts().stream()
        .map(segment -> segment.reader().getFieldInfos().fieldInfo(field))
        .filter(Objects::nonNull)
        .filter(FieldInfo::hasVectorValues)
        .findFirst();
  }

  /** Hands over each live document. */
  public void forEach(Sink sink) throws IOException {
    Weight weight =
        searcher.createWeight(searcher.rewrite(filter), ScoreMode.COMPLETE_NO_SCORES, 1);
    int seen = 0;
    for (LeafReaderContext segment : searcher.getLeafContexts()) {
      Values values = ofBytes ? bytes(segment.reader()) : floats(segment.reader());
      Scorer matches = values == null ? null : weight.scorer(segment);
      if (matches == null) {
        continue;
      }
      BitSet roots = parents == null ? null : parents.getBitSet(segment);
      Bits live = segment.reader().getLiveDocs();
      DocIdSetIterator docs =
          ConjunctionUtils.intersectIterators(List.of(values.docs, matches.iterator()));
      for (int doc = docs.nextDoc(); doc != NO_MORE_DOCS; doc = docs.nextDoc()) {
        if (seen++ % VECTORS_BETWEEN_CHECKS == 0) {
          checkCancelled.run();
        }
        if (live == null || live.get(doc)) {
          sink.accept(
              segment.docBase + (roots == null ? doc : roots.nextSetBit(doc)), values.current);
        }
      }
    }
  }

  private record Values(DocIdSetIterator docs, IOSupplier<float[]> current) {}

  private Values floats(LeafReader segment) throws IOException {
    FloatVectorValues values = segment.getFloatVectorValues(field);
    if (values == null) {
      return null;
    }
    KnnVectorValues.DocIndexIterator docs = values.iterator();
    return new Values(docs, () -> values.vectorValue(docs.index()));
  }

  private Values bytes(LeafReader segment) throws IOException {
    ByteVectorValues values = segment.getByteVectorValues(field);
    if (values == null) {
      return null;
    }
    KnnVectorValues.DocIndexIterator docs = values.iterator();
    float[] widened = new float[length()];
    return new Values(
        docs,
        () -> {
          byte[] vector = values.vectorValue(docs.index());
          for (int i = 0; i < widened.length; i++) {
            widened[i] = vector[i];
          }
          return widened;
        });
  }
}
