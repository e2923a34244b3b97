package org.freshet.stage.plan;

import org.apache.lucene.search.AcceptDocs;
import org.apache.lucene.util.BitSet;
import org.apache.lucene.util.IOSupplier;
import org.freshet.Internal;

/**
 * One segment's part in a search for the nearest.
 *
 * @param number what its hits are to have as their {@link Found#source}
 * @param docs gives the documents that count, or null if none do
 * @param parents null unless the vectors are nested
 */
@Internal
public record Source(
    int number, StagePool stage, IOSupplier<AcceptDocs> docs, BitSet parents, Factors factors) {
  /** One whose scores are those of its vectors. */
  public Source(int number, StagePool stage, IOSupplier<AcceptDocs> docs, BitSet parents) {
    this(number, stage, docs, parents, Factors.NONE);
  }
}
