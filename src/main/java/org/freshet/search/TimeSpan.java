package org.freshet.search;

import java.io.IOException;
import org.apache.lucene.document.LongPoint;
import org.apache.lucene.index.DocValuesSkipper;
import org.apache.lucene.index.LeafReader;
import org.apache.lucene.index.PointValues;
import org.freshet.Internal;

/**
 * The stretch of time that a segment covers, its deleted documents included. Internal.
 *
 * @param docCount how many documents have a time
 */
@Internal
public record TimeSpan(long min, long max, int docCount) {
  /** From the field's points or skip index; null if the segment has neither. */
  public static TimeSpan of(LeafReader segment, String field) throws IOException {
    PointValues points = segment.getPointValues(field);
    if (points != null && points.getBytesPerDimension() == Long.BYTES) {
      return new TimeSpan(
          LongPoint.decodeDimension(points.getMinPackedValue(), 0),
          LongPoint.decodeDimension(points.getMaxPackedValue(), 0),
          points.getDocCount());
    }
    DocValuesSkipper skipper = segment.getDocValuesSkipper(field);
    return skipper == null || skipper.docCount() == 0
        ? null
        : new TimeSpan(skipper.minValue(), skipper.maxValue(), skipper.docCount());
  }
}
