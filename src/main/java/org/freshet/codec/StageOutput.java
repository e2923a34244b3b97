package org.freshet.codec;

import java.io.IOException;
import java.util.List;
import org.apache.lucene.index.SegmentWriteState;
import org.apache.lucene.index.VectorSimilarityFunction;
import org.apache.lucene.store.DataOutput;
import org.apache.lucene.store.IndexOutput;
import org.freshet.graph.Workers;

/**
 * What an index type is given to write one stage, at a flush and at a merge alike.
 *
 * @param vectors at least one, by their final ordinals; normalized under cosine
 * @param sources the Freshet stages that some of them come from; none at a flush
 */
record StageOutput(
    SegmentWriteState state,
    VectorSimilarityFunction similarity,
    StageVectors vectors,
    List<MergeSource> sources,
    Workers workers,
    DataOutput meta,
    IndexOutput codes,
    IndexOutput graph) {

  /**
   * The source that supplies at least half of the vectors, or null. Without one, most vectors have
   * to be coded anyway, and learning anew costs little more.
   */
  MergeSource majority() {
    return sources.stream()
        .filter(source -> 2L * source.live() >= vectors.size())
        .findFirst()
        .orElse(null);
  }

  /** Writes floats to the metadata. */
  void writeFloats(float... values) throws IOException {
    for (float value : values) {
      meta.writeInt(Float.floatToIntBits(value));
    }
  }
}
