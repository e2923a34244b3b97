package org.freshet.search;

import java.io.IOException;
import java.util.Objects;
import org.apache.lucene.document.LongField;
import org.apache.lucene.document.LongPoint;
import org.apache.lucene.index.DocValuesSkipper;
import org.apache.lucene.index.LeafReader;
import org.apache.lucene.index.PointValues;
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
    PointValues points = segment.getPointValues(field);
    if (points != null && points.getBytesPerDimension() == Long.BYTES) {
      return relate(
          LongPoint.decodeDimension(points.getMinPackedValue(), 0),
          LongPoint.decodeDimension(points.getMaxPackedValue(), 0),
          points.getDocCount() == segment.maxDoc());
    }
    DocValuesSkipper skipper = segment.getDocValuesSkipper(field);
    return skipper == null
        ? Relation.CROSSES
        : relate(skipper.minValue(), skipper.maxValue(), skipper.docCount() == segment.maxDoc());
  }

  private Relation relate(long min, long max, boolean everyDocumentHasOne) {
    if (max < from || min > to) {
      return Relation.OUTSIDE;
    }
    return everyDocumentHasOne && min >= from && max <= to ? Relation.INSIDE : Relation.CROSSES;
  }
}
