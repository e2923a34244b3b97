package org.freshet.elasticsearch.pairs;

import java.io.IOException;
import org.apache.lucene.internal.hppc.FloatArrayList;
import org.apache.lucene.internal.hppc.IntArrayList;
import org.elasticsearch.common.io.stream.StreamInput;
import org.elasticsearch.common.io.stream.StreamOutput;
import org.elasticsearch.common.io.stream.Writeable;

/** What one shard has found for a {@link Batch}: for each vector, documents and a value of each. */
final class Partners implements Writeable {
  /** On the heap while it grows, and again on its way out. */
  static final int BYTES_EACH = 32;

  /** Takes one pair. */
  interface Visitor {
    void visit(int left, int doc, float value);
  }

  private final IntArrayList lefts = new IntArrayList();
  private final IntArrayList docs = new IntArrayList();
  private final FloatArrayList values = new FloatArrayList();

  Partners() {}

  Partners(StreamInput in) throws IOException {
    for (int count = in.readVInt(); count > 0; count--) {
      add(in.readVInt(), in.readVInt(), in.readFloat());
    }
  }

  /** Adds a partner of the batch's {@code left}-th vector. */
  void add(int left, int doc, float value) {
    lefts.add(left);
    docs.add(doc);
    values.add(value);
  }

  int size() {
    return docs.size();
  }

  void forEach(Visitor visitor) {
    for (int i = 0; i < size(); i++) {
      visitor.visit(lefts.get(i), docs.get(i), values.get(i));
    }
  }

  @Override
  public void writeTo(StreamOutput out) throws IOException {
    out.writeVInt(size());
    for (int i = 0; i < size(); i++) {
      out.writeVInt(lefts.get(i));
      out.writeVInt(docs.get(i));
      out.writeFloat(values.get(i));
    }
  }
}
