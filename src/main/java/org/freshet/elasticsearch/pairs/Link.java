package org.freshet.elasticsearch.pairs;

import java.io.IOException;
import java.util.Arrays;
import org.elasticsearch.common.io.stream.StreamInput;
import org.elasticsearch.common.io.stream.StreamOutput;
import org.elasticsearch.common.io.stream.Writeable;
import org.freshet.search.PairSearch;
import org.freshet.search.Radius;
import org.freshet.search.VectorBytes;

/**
 * Asks each shard of a grouping for all its later partners of a batch, with their distances. It
 * stops after the vector that takes it past {@link #MAX_PAIRS}.
 *
 * @param wide as {@link PairSearch#links} takes it
 */
record Link(String field, Criterion criterion, Batch batch, boolean wide)
    implements Work<Link.Answer> {
  private static final int MAX_PAIRS = 1 << 16;

  /** There is a clearance for each vector that the shard got to. */
  @SuppressWarnings("ArrayRecordComponent") // Never compared.
  record Answer(Partners partners, float[] clearances) implements Writeable {
    @Override
    public void writeTo(StreamOutput out) throws IOException {
      partners.writeTo(out);
      out.writeFloatArray(clearances);
    }
  }

  Link(StreamInput in) throws IOException {
    this(in.readString(), new Criterion(in), new Batch(in), in.readBoolean());
  }

  @Override
  public Answer run(Shard shard) throws IOException {
    VectorBytes vectors = shard.vectors(field);
    ShardKey key = shard.key();
    if (vectors == null || key.compareTo(batch.shard()) < 0) {
      return null;
    }
    Radius radius = criterion.radius(vectors.metric());
    PairSearch search = shard.pairSearch(criterion.exact());
    Partners partners = new Partners();
    float[] clearances = new float[batch.size()];
    int done = 0;
    for (; done < batch.size() && partners.size() < MAX_PAIRS; done++) {
      int left = done;
      clearances[left] =
          search.links(
              vectors.target(batch.vectors().get(left)),
              radius,
              wide,
              batch.after(left).firstIn(key),
              (doc, distance) -> {
                shard.add(partners, left, doc, distance);
                return true;
              });
    }
    return new Answer(partners, Arrays.copyOf(clearances, done));
  }

  @Override
  public Answer readAnswer(StreamInput in) throws IOException {
    return new Answer(new Partners(in), in.readFloatArray());
  }

  @Override
  public void writeTo(StreamOutput out) throws IOException {
    out.writeString(field);
    criterion.writeTo(out);
    batch.writeTo(out);
    out.writeBoolean(wide);
  }
}
