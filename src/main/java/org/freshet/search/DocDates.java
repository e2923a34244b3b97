package org.freshet.search;

import static org.apache.lucene.search.DocIdSetIterator.NO_MORE_DOCS;

import java.io.IOException;
import java.util.OptionalLong;
import org.apache.lucene.index.DocValues;
import org.apache.lucene.index.DocValuesType;
import org.apache.lucene.index.FieldInfo;
import org.apache.lucene.index.LeafReader;
import org.apache.lucene.index.LeafReaderContext;
import org.apache.lucene.index.SortedNumericDocValues;
import org.apache.lucene.search.join.BitSetProducer;
import org.apache.lucene.util.ArrayUtil;
import org.apache.lucene.util.BitSet;

/** Reads the dates of a segment's documents, in any order. For one thread. */
final class DocDates {
  private final LeafReader segment;

  /** Null if the segment has no such doc values, or hides them. */
  private final FieldInfo field;

  /** Null if each document has its own. */
  private final BitSet holders;

  private SortedNumericDocValues values;
  private int holder = -1;
  private long[] dates = new long[1];
  private int count;

  DocDates(LeafReaderContext segment, String field, BitSetProducer holders) throws IOException {
    FieldInfo info = segment.reader().getFieldInfos().fieldInfo(field);
    this.segment = segment.reader();
    this.field = info == null || info.getDocValuesType() == DocValuesType.NONE ? null : info;
    this.holders = holders == null ? null : holders.getBitSet(segment);
  }

  /** Changes whenever the dates may have; absent if there are none. */
  OptionalLong generation() {
    return field == null ? OptionalLong.empty() : OptionalLong.of(field.getDocValuesGen());
  }

  /** Reads those of a document, and returns how many it has. */
  int moveTo(int doc) throws IOException {
    int next = holders == null ? doc : holders.nextSetBit(doc);
    if (field == null || next == NO_MORE_DOCS) {
      return 0;
    } else if (next != holder) {
      values =
          values == null || next < holder
              ? DocValues.getSortedNumeric(segment, field.name)
              : values;
      holder = next;
      count = values.advanceExact(next) ? values.docValueCount() : 0;
      dates = ArrayUtil.growNoCopy(dates, count);
      for (int i = 0; i < count; i++) {
        dates[i] = values.nextValue();
      }
    }
    return count;
  }

  long get(int place) {
    return dates[place];
  }
}
