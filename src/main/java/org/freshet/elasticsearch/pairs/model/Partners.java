package org.freshet.elasticsearch.pairs.model;

import java.io.IOException;
import java.util.function.LongConsumer;
import org.apache.lucene.util.ArrayUtil;
import org.elasticsearch.common.io.stream.StreamInput;
import org.elasticsearch.common.io.stream.StreamOutput;
import org.elasticsearch.common.io.stream.Writeable;
import org.freshet.Internal;

/** What one shard has found for a {@link Batch}: for each vector, documents and a value of each. */
@Internal
public final class Partners implements Writeable {
  /** Counted, not measured: 12 bytes and room to grow, and as much again on the way out. */
  private static final int BYTES_EACH = 32;

  /** Room is reserved for so many pairs at a time. Chosen, not fitted. */
  private static final int RESERVED_TOGETHER = 4096;

  /** Takes one pair. */
  public interface Visitor {
    void visit(int left, int doc, float value);
  }

  private final LongConsumer reserve;
  private int[] lefts = new int[0];
  private int[] docs = new int[0];
  private float[] values = new float[0];
  private int size;

  /** None yet. It tells {@code reserve} of the bytes that it needs before it takes them. */
  public Partners(LongConsumer reserve) {
    this.reserve = reserve;
  }

  public Partners(StreamInput in) throws IOException {
    this(_ -> {});
    int count = in.readVInt();
    lefts = new int[count];
    docs = new int[count];
    values = new float[count];
    while (size < count) {
      add(in.readVInt(), in.readVInt(), in.readFloat());
    }
  }

  /** Adds a partner of the batch's {@code left}-th vector, after those of the vectors before it. */
  public void add(int left, int doc, float value) {
    assert size == 0 || left >= lefts[size - 1];
    if (size % RESERVED_TOGETHER == 0) {
      reserve.accept((long) RESERVED_TOGETHER * BYTES_EACH);
    }
    lefts = ArrayUtil.grow(lefts, size + 1);
    docs = ArrayUtil.grow(docs, size + 1);
    values = ArrayUtil.grow(values, size + 1);
    lefts[size] = left;
    docs[size] = doc;
    values[size] = value;
    size++;
  }

  public int size() {
    return size;
  }

  /** Visits the pairs in the order in which they were added. */
  public void forEach(Visitor visitor) {
    for (int i = 0; i < size; i++) {
      visitor.visit(lefts[i], docs[i], values[i]);
    }
  }

  @Override
  public void writeTo(StreamOutput out) throws IOException {
    out.writeVInt(size);
    for (int i = 0; i < size; i++) {
      out.writeVInt(lefts[i]);
      out.writeVInt(docs[i]);
      out.writeFloat(values[i]);
    }
  }
}
