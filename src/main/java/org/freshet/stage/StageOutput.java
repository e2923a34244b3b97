package org.freshet.stage;

import java.io.IOException;
import java.util.List;
import org.apache.lucene.index.FieldInfo;
import org.apache.lucene.index.SegmentWriteState;
import org.apache.lucene.index.VectorSimilarityFunction;
import org.apache.lucene.store.DataOutput;
import org.apache.lucene.store.IndexOutput;
import org.freshet.Internal;
import org.freshet.graph.Workers;
import org.freshet.quantize.Geometry;
import org.freshet.stage.store.StageInput;
import org.freshet.stage.store.StageVectors;

/**
 * What an index type is given to write one stage, at a flush and at a merge alike.
 *
 * @param vectors at least one, by their final ordinals; normalized under cosine
 * @param sources the Freshet stages that some of them come from; none at a flush
 */
@Internal
public record StageOutput(
    SegmentWriteState state,
    FieldInfo field,
    StageVectors vectors,
    List<MergeSource> sources,
    Workers workers,
    DataOutput meta,
    IndexOutput codes,
    IndexOutput graph) {

  /** That of the field. */
  public VectorSimilarityFunction similarity() {
    return field.getVectorSimilarityFunction();
  }

  /**
   * The source that supplies at least half of the vectors, or null. Without one, most vectors have
   * to be coded anyway, and learning anew costs little more.
   */
  public MergeSource majority() {
    return sources.stream()
        .filter(source -> 2L * source.live() >= vectors.size())
        .findFirst()
        .orElse(null);
  }

  /** Writes floats to the metadata. */
  public void writeFloats(float... values) throws IOException {
    writeFloats(meta, values);
  }

  /** Writes floats as the metadata has them. */
  public static void writeFloats(DataOutput out, float... values) throws IOException {
    for (float value : values) {
      out.writeInt(Float.floatToIntBits(value));
    }
  }

  /** Writes the number of a geometry to the metadata. */
  public void writeGeometry(Geometry geometry) throws IOException {
    meta.writeVInt(StageInput.GEOMETRIES.indexOf(geometry));
  }
}
