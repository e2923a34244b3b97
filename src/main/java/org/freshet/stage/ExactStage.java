package org.freshet.stage;

import java.io.IOException;
import java.util.Map;
import java.util.Set;
import org.apache.lucene.index.FieldInfo;
import org.freshet.Internal;
import org.freshet.quantize.Geometry;
import org.freshet.stage.store.RawVectors;

/** A stage too small for codes or a graph, whose raw vectors are scanned. */
@Internal
public record ExactStage(FieldInfo field, RawVectors raw) implements Stage {

  /** Any would do, as its distances follow from scores. This is that of most larger stages. */
  @Override
  public Geometry geometry() {
    return switch (field.getVectorSimilarityFunction()) {
      case EUCLIDEAN -> Geometry.EUCLIDEAN;
      case COSINE, DOT_PRODUCT -> Geometry.SPHERE;
      case MAXIMUM_INNER_PRODUCT -> Geometry.INNER_PRODUCT;
    };
  }

  @Override
  public StageSearcher newSearcher() throws IOException {
    return new ExactSearcher(raw);
  }

  @Override
  public float quantizationError() {
    return 0;
  }

  @Override
  public Map<String, Long> offHeapBytes() {
    return Map.of();
  }

  @Override
  public Set<String> hotParts() {
    return Set.of(RAW);
  }
}
