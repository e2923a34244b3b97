package org.freshet.codec;

import java.io.IOException;
import org.apache.lucene.index.FieldInfo;
import org.apache.lucene.index.LeafReader;
import org.apache.lucene.search.AbstractKnnCollector;
import org.apache.lucene.search.AcceptDocs;
import org.apache.lucene.search.KnnCollector;
import org.apache.lucene.search.TopDocs;
import org.apache.lucene.search.knn.KnnSearchStrategy;
import org.freshet.Internal;
import org.freshet.quantize.DenseVector;
import org.freshet.stage.plan.StagePool;

/**
 * Gets a segment's stage for a search of the whole shard. The request goes through the segment's
 * reader as a search for no hits, so a wrapper that hides a field hides its stage too.
 */
@Internal
public final class StageHandshake extends KnnSearchStrategy {
  private StagePool stage;

  private StageHandshake() {}

  /** The field's stage, or null if it has no vectors here or they are in another format. */
  public static StagePool stageOf(LeafReader segment, String field, DenseVector query)
      throws IOException {
    FieldInfo info = segment.getFieldInfos().fieldInfo(field);
    if (info != null && FreshetVectorsFormat.isForeign(info)) {
      // Some formats would scan all their vectors for no hits.
      return null;
    }
    StageHandshake handshake = new StageHandshake();
    KnnCollector noHits =
        new AbstractKnnCollector(0, 0, handshake) {
          @Override
          public boolean collect(int doc, float score) {
            return false;
          }

          @Override
          public int numCollected() {
            return 0;
          }

          @Override
          public float minCompetitiveSimilarity() {
            return Float.POSITIVE_INFINITY;
          }

          @Override
          public TopDocs topDocs() {
            throw new UnsupportedOperationException("a handshake has no hits");
          }
        };
    query.search(segment, field, noHits, AcceptDocs.fromLiveDocs(null, segment.maxDoc()));
    return handshake.stage;
  }

  /** Throws {@link IllegalArgumentException} unless {@code query} can be scored in the field. */
  public static void checkQuery(FieldInfo field, DenseVector query) {
    FieldVectors.checkQuery(field, query);
  }

  void answer(StagePool stage) {
    this.stage = stage;
  }

  @Override
  public void nextVectorsBlock() {}

  @Override
  public boolean equals(Object other) {
    return this == other;
  }

  @Override
  public int hashCode() {
    return System.identityHashCode(this);
  }
}
