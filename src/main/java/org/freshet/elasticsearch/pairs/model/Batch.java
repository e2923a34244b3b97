package org.freshet.elasticsearch.pairs.model;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import org.apache.lucene.util.BytesRef;
import org.elasticsearch.common.io.stream.StreamInput;
import org.elasticsearch.common.io.stream.StreamOutput;
import org.elasticsearch.common.io.stream.Writeable;
import org.freshet.Internal;
import org.freshet.elasticsearch.common.job.Position;
import org.freshet.elasticsearch.common.job.ShardKey;

/**
 * Documents of one shard of the left side, in their order.
 *
 * @param vectors of each document: one, or any number if they are nested
 * @param partitions of each document: its value in the field {@code partitionBy}, or else empty
 */
@Internal
public record Batch(
    ShardKey shard,
    List<Integer> docs,
    List<List<BytesRef>> vectors,
    Optional<String> partitionBy,
    List<String> partitions)
    implements Writeable {
  /**
   * The most vectors. Chosen, not fitted: at some tens of microseconds each, they hold a search
   * thread briefly.
   */
  public static final int MAX_SIZE = 2048;

  /** A batch ends with the document that takes it past this. Chosen, not fitted. */
  public static final int MAX_BYTES = 2 << 20;

  /**
   * A shard's answer to a batch has at most this many pairs, and those of one more vector. Chosen,
   * not fitted: they take about 2 MB.
   */
  public static final int MAX_PAIRS = 1 << 16;

  public Batch(ShardKey shard, Optional<String> partitionBy) {
    this(shard, new ArrayList<>(), new ArrayList<>(), partitionBy, new ArrayList<>());
  }

  /** On the wire, a document comes once for each of its vectors. */
  public Batch(StreamInput in) throws IOException {
    this(new ShardKey(in), Optional.ofNullable(in.readOptionalString()));
    List<String> own = in.readStringCollectionAsList();
    int[] holders = in.readVIntArray();
    List<BytesRef> all = in.readCollectionAsList(StreamInput::readBytesRef);
    for (int i = 0; i < holders.length; i++) {
      add(holders[i], endsWith(holders[i]) ? "" : own.get(size()), all.get(i));
    }
  }

  /** Adds a vector of the last document, or of a later one in some partition. */
  public void add(int doc, String partition, BytesRef vector) {
    if (!endsWith(doc)) {
      assert docs.isEmpty() || doc > docs.getLast() : "documents ascend";
      docs.add(doc);
      partitions.add(partition);
      vectors.add(new ArrayList<>(1));
    }
    vectors.getLast().add(vector);
  }

  /** Whether this is the last document. */
  public boolean endsWith(int doc) {
    return !docs.isEmpty() && docs.getLast() == doc;
  }

  public int size() {
    return docs.size();
  }

  public Position position(int i) {
    return new Position(shard, docs.get(i));
  }

  /** The position after the {@code i}-th. */
  public Position after(int i) {
    return new Position(shard, docs.get(i) + 1);
  }

  /** Those from the {@code start}-th on whose positions are wanted. */
  public Batch rest(int start, Predicate<Position> wanted) {
    Batch rest = new Batch(shard, partitionBy);
    for (int i = start; i < size(); i++) {
      if (wanted.test(position(i))) {
        rest.docs.add(docs.get(i));
        rest.vectors.add(vectors.get(i));
        rest.partitions.add(partitions.get(i));
      }
    }
    return rest;
  }

  @Override
  public void writeTo(StreamOutput out) throws IOException {
    shard.writeTo(out);
    out.writeOptionalString(partitionBy.orElse(null));
    out.writeStringCollection(partitions);
    out.writeVIntArray(
        IntStream.range(0, size())
            .flatMap(i -> vectors.get(i).stream().mapToInt(_ -> docs.get(i)))
            .toArray());
    out.writeCollection(
        vectors.stream().flatMap(List::stream).toList(), StreamOutput::writeBytesRef);
  }
}
