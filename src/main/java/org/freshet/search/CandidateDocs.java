package org.freshet.search;

import java.io.IOException;
import org.apache.lucene.search.DocIdSetIterator;

/** The documents of one segment, deleted or not, whose vectors may lie within a radius. */
interface CandidateDocs {
  /** Takes every document for a candidate. */
  CandidateDocs ALL = _ -> null;

  /**
   * The docs, or null if the caller had better compare its own documents first.
   *
   * @param lead about how many documents the caller has. It may be off, and changes no result.
   */
  DocIdSetIterator iterator(long lead) throws IOException;

  /** After that null: whether the document at the comparison, which is within, is a candidate. */
  default boolean includes(Comparison comparison) throws IOException {
    return true;
  }
}
