package org.freshet.search;

import org.apache.lucene.index.LeafReaderContext;

/**
 * A document that was found.
 *
 * @param doc the document with the vector, within its segment
 * @param root its parent if the vectors are nested, or else the same
 */
record Hit(LeafReaderContext segment, int doc, int root, float score) {
  int globalDoc() {
    return segment.docBase + doc;
  }
}
