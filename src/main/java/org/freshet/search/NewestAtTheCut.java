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
import org.apache.lucene.search.VectorScorer;

/**
 * Settles a tie for the last places in favour of the newest documents.
 *
 * <p>Each segment rounds in its own way, so copies of a vector score nearly alike but not the same.
 * Whether the hits at the cut tie is therefore asked of the exact vectors.
 */
record NewestAtTheCut(SubsetKnnQuery query) {
  private record Dated(Hit hit, long time) {}

  /** Reorders {@code hits}, which are best first and more than {@code k}. */
  void apply(List<Hit> hits, int k) throws IOException {
    float score = exactScore(hits.get(k - 1));
    int end = k;
    while (end < hits.size() && exactScore(hits.get(end)) == score) {
      end++;
    }
    if (end == k) {
      return;
    }
    int start = k - 1;
    while (start > 0 && exactScore(hits.get(start - 1)) == score) {
      start--;
    }
    List<Dated> tied = new ArrayList<>();
    for (Hit hit : hits.subList(start, end)) {
      tied.add(new Dated(hit.withScore(score), time(hit)));
    }
    tied.sort(
        Comparator.comparingLong(Dated::time).reversed().thenComparing(Dated::hit, Hit.BEST_FIRST));
    for (int i = start; i < end; i++) {
      hits.set(i, tied.get(i - start).hit);
    }
  }

  private float exactScore(Hit hit) throws IOException {
    VectorScorer scorer = query.target.compare(hit.segment().reader());
    scorer.iterator().advance(hit.doc());
    return scorer.score();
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
