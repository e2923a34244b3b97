package org.freshet.search;

import org.apache.lucene.index.LeafReader;
import org.apache.lucene.index.LeafReaderContext;
import org.apache.lucene.search.AcceptDocs;
import org.apache.lucene.util.BitSet;
import org.apache.lucene.util.IOSupplier;
import org.freshet.stage.plan.Factors;
import org.freshet.stage.plan.Found;

/**
 * One segment's part in a search.
 *
 * @param docs gives the documents that count, or null if none do
 * @param parents null unless the vectors are nested
 */
record Segment(
    LeafReaderContext context, IOSupplier<AcceptDocs> docs, BitSet parents, Factors factors) {
  /** One whose scores are those of its vectors. */
  Segment(LeafReaderContext context, IOSupplier<AcceptDocs> docs, BitSet parents) {
    this(context, docs, parents, Factors.NONE);
  }

  LeafReader reader() {
    return context.reader();
  }

  /** A document with its exact score, if this segment has that place among those searched. */
  Found found(int place, int doc, float score) {
    return new Found(place, -1, doc, parents == null ? doc : parents.nextSetBit(doc), score, 0);
  }
}
