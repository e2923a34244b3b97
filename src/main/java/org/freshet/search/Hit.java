package org.freshet.search;

import java.util.Comparator;
import org.apache.lucene.index.LeafReaderContext;

/**
 * A document that was found.
 *
 * @param doc the document with the vector, within its segment
 * @param root its parent if the vectors are nested, or else the same
 */
record Hit(LeafReaderContext segment, int doc, int root, float score) {
  static final Comparator<Hit> BEST_FIRST =
      (a, b) ->
          a.score != b.score
              ? Float.compare(b.score, a.score)
              : Integer.compare(a.globalDoc(), b.globalDoc());

  int globalDoc() {
    return segment.docBase + doc;
  }
}
