package org.freshet.search;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import org.apache.lucene.index.DocValues;
import org.apache.lucene.index.DocValuesType;
import org.apache.lucene.index.FieldInfo;
import org.apache.lucene.index.LeafReader;
import org.apache.lucene.index.SortedNumericDocValues;
import org.freshet.stage.plan.Found;
import org.freshet.stage.plan.Ties;

/**
 * Settles a tie for the last places in favour of the newest documents.
 *
 * @param segments by the hits' sources
 */
record NewestFirst(String timeField, List<Segment> segments) implements Ties {
  private record Dated(Found hit, long time) {}

  @Override
  public void order(List<Found> tied) throws IOException {
    List<Dated> dated = new ArrayList<>(tied.size());
    int source = -1;
    SortedNumericDocValues own = null;
    SortedNumericDocValues ofParents = null;
    for (Found hit : tied) {
      if (hit.source() != source) {
        source = hit.source();
        own = times(source);
        ofParents = times(source);
      }
      long time = Long.MIN_VALUE;
      if (own.advanceExact(hit.doc())) {
        time = latest(own);
      } else if (ofParents.advanceExact(hit.root())) {
        time = latest(ofParents);
      }
      dated.add(new Dated(hit, time));
    }
    dated.sort(Comparator.comparingLong(Dated::time).reversed());
    for (int i = 0; i < tied.size(); i++) {
      tied.set(i, dated.get(i).hit);
    }
  }

  private SortedNumericDocValues times(int source) throws IOException {
    LeafReader segment = segments.get(source).reader();
    FieldInfo field = segment.getFieldInfos().fieldInfo(timeField);
    return field == null || field.getDocValuesType() == DocValuesType.NONE
        ? DocValues.emptySortedNumeric()
        : DocValues.getSortedNumeric(segment, timeField);
  }

  private static long latest(SortedNumericDocValues times) throws IOException {
    long time = Long.MIN_VALUE;
    for (int i = 0; i < times.docValueCount(); i++) {
      time = times.nextValue();
    }
    return time;
  }
}
