package org.freshet.elasticsearch.recall;

import java.io.IOException;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import org.apache.lucene.util.LongHeap;
import org.apache.lucene.util.NumericUtils;
import org.elasticsearch.common.io.stream.StreamInput;
import org.elasticsearch.common.io.stream.StreamOutput;
import org.elasticsearch.common.io.stream.Writeable;

/** What comparing one query with all documents shows: the best k values, and those of its hits. */
final class Truth implements Writeable {
  private final int k;
  private final LongHeap best;
  private final Map<Long, Float> hits = new HashMap<>();

  Truth(int k) {
    this.k = k;
    this.best = new LongHeap(k);
  }

  Truth(StreamInput in) throws IOException {
    this(in.readVInt());
    for (float value : in.readFloatArray()) {
      offer(value);
    }
    hits.putAll(in.readMap(StreamInput::readLong, StreamInput::readFloat));
  }

  /** Takes the {@link Closeness} of one more document. */
  void offer(float value) {
    best.insertWithOverflow(NumericUtils.floatToSortableInt(value));
  }

  /** Notes that of a document that some search returned. It has to be offered as well. */
  void noteHit(long doc, float value) {
    hits.put(doc, value);
  }

  /** Takes in what another shard shows. */
  void add(Truth other) {
    for (float value : other.best()) {
      offer(value);
    }
    hits.putAll(other.hits);
  }

  /** Whether there was nothing to find. */
  boolean isEmpty() {
    return best.size() == 0;
  }

  /**
   * The share of the best that a search found. Any document that ties with the last of the best can
   * stand in for another that does, but not for one that is nearer.
   */
  double recall(long[] found, Closeness closeness) {
    assert !isEmpty();
    float last = NumericUtils.sortableIntToFloat((int) best.top());
    float slack = closeness.slack(last);
    int tiedPlaces = 0;
    for (float value : best()) {
      tiedPlaces += value > last + slack ? 0 : 1;
    }
    int nearer = 0;
    int tied = 0;
    for (long doc : Arrays.stream(found).distinct().toArray()) {
      // A hit that was not compared, as one that fails the filter, is neither.
      float value = hits.getOrDefault(doc, Float.NaN);
      if (value > last + slack) {
        nearer++;
      } else if (value >= last - slack) {
        tied++;
      }
    }
    return (nearer + Math.min(tied, tiedPlaces)) / (double) best.size();
  }

  private float[] best() {
    float[] values = new float[best.size()];
    for (int i = 0; i < values.length; i++) {
      values[i] = NumericUtils.sortableIntToFloat((int) best.get(i + 1));
    }
    return values;
  }

  @Override
  public void writeTo(StreamOutput out) throws IOException {
    out.writeVInt(k);
    out.writeFloatArray(best());
    out.writeMap(hits, StreamOutput::writeLong, StreamOutput::writeFloat);
  }
}
