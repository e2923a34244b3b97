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

/** Settles a tie for the last places in favour of the newest documents. */
record NewestAtTheCut(SubsetKnnQuery query) {
  private record Dated(Hit hit, long time) {}

  /** Reorders {@code hits}, which are best first and more than {@code k}. */
  void apply(List<Hit> hits, int k) throws IOException {
    float score = hits.get(k - 1).score();
    int end = k;
    while (end < hits.size() && hits.get(end).score() == score) {
      end++;
    }
    if (end == k) {
      return;
    }
    int start = k - 1;
    while (start > 0 && hits.get(start - 1).score() == score) {
      start--;
    }
    List<Dated> tied = new ArrayList<>();
    for (Hit hit : hits.subList(start, end)) {
      tied.add(new Dated(hit, time(hit)));
    }
    tied.sort(
        Comparator.comparingLong(Dated::time).reversed().thenComparing(Dated::hit, Hit.BEST_FIRST));
    for (int i = start; i < end; i++) {
      hits.set(i, tied.get(i - start).hit);
    }
  }

  /** The latest time on the document, or else on its parent. */
  private long time(Hit hit) throws IOException {
    String timeField = query.window.field();
    LeafReader segment = hit.segment().reader();
    FieldInfo field = segment.getFieldInfos().fieldInfo(timeField);
    long time = Long.MIN_VALUE;
    if (field != null && field.getDocValuesType() != DocValuesType.NONE) {
      SortedNumericDocValues times = DocValues.getSortedNumeric(segment, timeField);
      if (times.advanceExact(hit.doc()) || times.advanceExact(hit.root())) {
        for (int i = 0; i < times.docValueCount(); i++) {
          time = times.nextValue();
        }
      }
    }
    return time;
  }
}
