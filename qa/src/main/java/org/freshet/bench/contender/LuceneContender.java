package org.freshet.bench.contender;

import java.io.IOException;
import java.nio.file.Path;
import java.util.Map;
import java.util.Optional;
import org.apache.lucene.codecs.KnnVectorsFormat;
import org.apache.lucene.search.Query;
import org.freshet.bench.measure.Engine;
import org.freshet.bench.measure.QueryLoop;
import org.freshet.bench.measure.SearchParameters;
import org.freshet.quantize.Elements;
import org.freshet.tools.data.Dataset;
import org.freshet.tools.data.Similarity;

/**
 * A contender that is a vectors format, and so also runs on a node. All of them are written by the
 * same code.
 */
public interface LuceneContender extends Contender {
  /** Why the data set's numbers are not of the contender's element type, if they are not. */
  default Optional<String> objectionToElements(Dataset data) {
    Elements elements = spec().elements();
    boolean fits = elements != Elements.BIT || data.dims() % Byte.SIZE == 0;
    for (float value : elements.areBytes() ? data.base()[0] : new float[0]) {
      fits &= elements == Elements.BIT ? value == 0 || value == 1 : value == (byte) value;
    }
    return fits ? Optional.empty() : Optional.of("the vectors are not of its element type");
  }

  /** The format, as a node would make it. */
  KnnVectorsFormat format();

  /** The field's {@code type} and {@code index_options} on a node. */
  Map<String, Object> mapping();

  /** The query that a node makes of a search; {@code filter} may be null. */
  Query knn(float[] target, SearchParameters effort, Query filter);

  @Override
  default void build(Path folder, float[][] vectors, Similarity similarity, Layout layout)
      throws IOException {
    LuceneLoad.write(folder, format(), spec().elements(), vectors, similarity, layout);
  }

  @Override
  default Footprint footprint(Path folder) throws IOException {
    try (LuceneIndex index = new LuceneIndex(folder, this)) {
      return index.footprint();
    }
  }

  @Override
  default Engine open(Path folder, Similarity similarity, float[][] queries) throws IOException {
    return new QueryLoop(new LuceneIndex(folder, this), queries);
  }
}
