package org.freshet.elasticsearch.recall;

import java.io.IOException;
import java.util.List;
import java.util.Optional;
import org.elasticsearch.common.io.stream.StreamInput;
import org.elasticsearch.common.io.stream.StreamOutput;
import org.elasticsearch.common.io.stream.Writeable;
import org.freshet.elasticsearch.common.DenseField;
import org.freshet.elasticsearch.common.job.Shard;
import org.freshet.elasticsearch.common.job.ShardKey;
import org.freshet.elasticsearch.common.job.Step;
import org.freshet.elasticsearch.common.job.StoredVectors;

/** Asks each shard to compare some queries with all of its vectors, which it reads once. */
record CompareAll(String field, int k, Numbering numbering, List<Probe> probes)
    implements Step<CompareAll.Answer> {
  static final String NAME = "compare";

  /** About what the boxed entry of a hit takes in a {@link Truth}. */
  static final int HIT_BYTES = 80;

  /**
   * One shard's part.
   *
   * @param documents how many pass the filter and have a vector
   * @param truths one for each probe
   */
  record Answer(int documents, List<Truth> truths) implements Writeable {
    @Override
    public void writeTo(StreamOutput out) throws IOException {
      out.writeVInt(documents);
      out.writeCollection(truths);
    }
  }

  CompareAll(StreamInput in) throws IOException {
    this(
        in.readString(),
        in.readVInt(),
        new Numbering(in.readCollectionAsList(ShardKey::new)),
        in.readCollectionAsList(Probe::new));
  }

  @Override
  public String wireName() {
    return NAME;
  }

  @Override
  public Optional<Answer> run(Shard shard) throws IOException {
    DenseField mapped = shard.denseField(field).orElse(null);
    if (mapped == null) {
      return Optional.empty();
    }
    shard.reserve(probes.stream().mapToLong(this::bytes).sum());
    StoredVectors stored = new StoredVectors(shard, mapped);
    boolean needNorms = stored.needNorms();
    Closeness closeness = Closeness.of(mapped);
    List<Comparer> comparers = probes.stream().map(one -> new Comparer(one, k, closeness)).toList();
    long base = numbering.of(shard.key(), 0);
    int[] documents = {0};
    int[] last = {-1};
    stored.forEach(
        (doc, read) -> {
          documents[0] += doc == last[0] ? 0 : 1;
          last[0] = doc;
          float[] vector = needNorms ? Closeness.unit(read.get()) : read.get();
          for (Comparer comparer : comparers) {
            comparer.compare(base + doc, vector);
          }
        });
    comparers.forEach(Comparer::endDocument);
    return Optional.of(new Answer(documents[0], comparers.stream().map(one -> one.truth).toList()));
  }

  private long bytes(Probe probe) {
    return (long) probe.vector.length * Float.BYTES
        + (long) k * Long.BYTES
        + (long) probe.hits.length * HIT_BYTES;
  }

  /** One probe's way through documents that ascend. */
  private static final class Comparer {
    final Truth truth;

    private final Probe probe;
    private final Closeness closeness;
    private final float[] query;
    private int nextHit;

    /** The document that is being compared, and the closeness of its nearest vector so far. */
    private long doc = Numbering.NONE;

    private float value;

    Comparer(Probe probe, int k, Closeness closeness) {
      this.truth = new Truth(k);
      this.probe = probe;
      this.closeness = closeness;
      this.query = closeness.prepare(probe.vector);
    }

    void compare(long holder, float[] vector) {
      float own = closeness.between(query, vector);
      if (holder != doc) {
        endDocument();
      }
      value = holder == doc ? Math.max(value, own) : own;
      doc = holder;
    }

    void endDocument() {
      if (doc == probe.self || doc == Numbering.NONE) {
        return;
      }
      truth.offer(value);
      while (nextHit < probe.hits.length && probe.hits[nextHit] <= doc) {
        if (probe.hits[nextHit++] == doc) {
          truth.noteHit(doc, value);
        }
      }
    }
  }

  @Override
  public Answer readAnswer(StreamInput in) throws IOException {
    return new Answer(in.readVInt(), in.readCollectionAsList(Truth::new));
  }

  @Override
  public void writeTo(StreamOutput out) throws IOException {
    out.writeString(field);
    out.writeVInt(k);
    out.writeCollection(numbering.shards());
    out.writeCollection(probes);
  }
}
