package org.freshet.search;

import org.apache.lucene.index.LeafReader;
import org.apache.lucene.index.LeafReaderContext;
import org.apache.lucene.search.AcceptDocs;
import org.apache.lucene.util.BitSet;
import org.apache.lucene.util.IOSupplier;

/**
 * One segment's part in a search.
 *
 * @param docs gives the documents that count, or null if none do
 * @param parents null unless the vectors are nested
 */
record Segment(LeafReaderContext context, IOSupplier<AcceptDocs> docs, BitSet parents) {
  LeafReader reader() {
    return context.reader();
  }

  Hit hit(int doc, float score) {
    return new Hit(context, doc, parents == null ? doc : parents.nextSetBit(doc), score);
  }
}
