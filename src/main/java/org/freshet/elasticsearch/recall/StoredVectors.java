package org.freshet.elasticsearch.recall;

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
import org.apache.lucene.search.ScoreMode;
import org.apache.lucene.search.Scorer;
import org.apache.lucene.search.Weight;
import org.apache.lucene.util.Bits;
import org.apache.lucene.util.IOSupplier;
import org.freshet.elasticsearch.common.DenseField;
import org.freshet.elasticsearch.common.job.Shard;

/** The vectors of one shard that pass its filter and that the caller may see, as floats. */
record StoredVectors(Shard shard, DenseField field) {
  /** A few milliseconds of work, at the most queries and dimensions. */
  private static final int VECTORS_BETWEEN_CHECKS = 64;

  /** Takes documents, in ascending order of their numbers in the shard. */
  interface Sink {
    /** The vector is read only if it is asked for, and holds only during this call. */
    void accept(int doc, IOSupplier<float[]> vector) throws IOException;
  }

  /** The numbers in a vector, or 0 if there is none. */
  int length() {
    return info().map(FieldInfo::getVectorDimension).orElse(0);
  }

  /** Whether a cosine has to divide by their norms. Elasticsearch stores most as unit vectors. */
  boolean needNorms() {
    return info()
        .filter(info -> info.getVectorSimilarityFunction() == VectorSimilarityFunction.COSINE)
        .isPresent();
  }

  private Optional<FieldInfo> info() {
    return shard.searcher().getLeafContexts().stream()
        .map(segment -> segment.reader().getFieldInfos().fieldInfo(field.name()))
        .filter(Objects::nonNull)
        .filter(FieldInfo::hasVectorValues)
        .findFirst();
  }

  void forEach(Sink sink) throws IOException {
    IndexSearcher searcher = shard.searcher();
    Weight filter =
        searcher.createWeight(searcher.rewrite(shard.filter()), ScoreMode.COMPLETE_NO_SCORES, 1);
    int seen = 0;
    for (LeafReaderContext segment : searcher.getLeafContexts()) {
      Values values = field.takesBytes() ? bytes(segment.reader()) : floats(segment.reader());
      Scorer matches = values == null ? null : filter.scorer(segment);
      if (matches == null) {
        continue;
      }
      Bits live = segment.reader().getLiveDocs();
      DocIdSetIterator docs =
          ConjunctionUtils.intersectIterators(List.of(values.docs, matches.iterator()));
      for (int doc = docs.nextDoc(); doc != NO_MORE_DOCS; doc = docs.nextDoc()) {
        if (seen++ % VECTORS_BETWEEN_CHECKS == 0) {
          shard.checkCancelled();
        }
        if (live == null || live.get(doc)) {
          sink.accept(segment.docBase + doc, values.current);
        }
      }
    }
  }

  private record Values(DocIdSetIterator docs, IOSupplier<float[]> current) {}

  private Values floats(LeafReader segment) throws IOException {
    FloatVectorValues values = segment.getFloatVectorValues(field.name());
    if (values == null) {
      return null;
    }
    KnnVectorValues.DocIndexIterator docs = values.iterator();
    return new Values(docs, () -> values.vectorValue(docs.index()));
  }

  private Values bytes(LeafReader segment) throws IOException {
    ByteVectorValues values = segment.getByteVectorValues(field.name());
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
