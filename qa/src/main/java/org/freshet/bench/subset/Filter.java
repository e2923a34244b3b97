package org.freshet.bench.subset;

import java.io.Serializable;

/** What narrows a search. A document's time is its id. */
public sealed interface Filter extends Serializable {
  /** The keyword field that holds a document's tags. */
  String TAGS = "tags";

  /** The field that holds its time. */
  String TIME = "time";

  /** Every document. */
  record None() implements Filter {}

  /** The documents with a tag. */
  record Tag(String tag) implements Filter {}

  /** The documents from one time to another, both included. */
  record Window(long from, long to) implements Filter {}
}
