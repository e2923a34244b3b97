package org.freshet.search;

import java.io.IOException;
import java.util.Objects;
import org.apache.lucene.document.LongField;
import org.apache.lucene.index.LeafReader;
import org.apache.lucene.search.Query;

/**
 * A stretch of time on a field of longs. Segments are held against its bounds first, so that most
 * of them need not run the query.
 *
 * @param field indexed as points, or as doc values with a skip index; its doc values break ties
 * @param from the first value inside
 * @param to the last value inside
 * @param query matches the documents whose vectors lie in the window
 */
public record TimeWindow(String field, long from, long to, Query query) {
  /** How a segment lies to a window. */
  enum Relation {
    OUTSIDE,
    INSIDE,
    CROSSES
  }

  /** Refuses nulls. */
  public TimeWindow {
    Objects.requireNonNull(field, "field");
    Objects.requireNonNull(query, "query");
  }

  /** A window on a {@link LongField} of the documents that hold the vectors. */
  public static TimeWindow of(String field, long from, long to) {
    return new TimeWindow(field, from, to, LongField.newRangeQuery(field, from, to));
  }

  Relation relate(LeafReader segment) throws IOException {
    TimeSpan span = TimeSpan.of(segment, field);
    if (span == null) {
      return Relation.CROSSES;
    }
    if (span.max() < from || span.min() > to) {
      return Relation.OUTSIDE;
    }
    return span.docCount() == segment.maxDoc() && span.min() >= from && span.max() <= to
        ? Relation.INSIDE
        : Relation.CROSSES;
  }
}
