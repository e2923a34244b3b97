package org.freshet.stage.store;

import java.io.IOException;
import org.apache.lucene.codecs.lucene95.HasIndexSlice;
import org.apache.lucene.index.FloatVectorValues;
import org.apache.lucene.index.KnnVectorValues;
import org.apache.lucene.util.IOSupplier;
import org.freshet.Internal;
import org.freshet.quantize.Rows;

/**
 * The vectors of a stage as they were indexed. Safe for many threads.
 *
 * @param views gives each thread its own
 */
@Internal
public record RawVectors(IOSupplier<KnnVectorValues> views, Residency residency) {
  /** A view of vectors that are known to be floats. */
  public FloatVectorValues floats() throws IOException {
    return (FloatVectorValues) views.get();
  }

  /** What one of the views reads, for hints. They are ignored where that is not known. */
  public Rows hintsFor(KnnVectorValues view) throws IOException {
    return view instanceof HasIndexSlice stored && stored.getSlice() != null
        ? Table.hintsFor(stored.getSlice(), view.getVectorByteLength(), residency)
        : (_, _, _) -> {
          throw new UnsupportedOperationException("these rows are only for hints");
        };
  }
}
