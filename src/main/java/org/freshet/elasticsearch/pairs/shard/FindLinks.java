package org.freshet.elasticsearch.pairs.shard;

import java.io.IOException;
import java.util.Arrays;
import java.util.Optional;
import java.util.function.IntPredicate;
import org.elasticsearch.common.io.stream.StreamInput;
import org.elasticsearch.common.io.stream.StreamOutput;
import org.elasticsearch.common.io.stream.Writeable;
import org.freshet.Internal;
import org.freshet.elasticsearch.common.job.Shard;
import org.freshet.elasticsearch.common.job.ShardKey;
import org.freshet.elasticsearch.pairs.model.Batch;
import org.freshet.elasticsearch.pairs.model.Criterion;
import org.freshet.elasticsearch.pairs.model.Partners;
import org.freshet.search.PairSearch;
import org.freshet.search.Radius;
import org.freshet.search.VectorBytes;

/**
 * Asks each shard of a grouping for all its later partners of a batch, with their distances. It
 * stops after the vector that takes it past {@link Batch#MAX_PAIRS}.
 *
 * @param wide whether to look beyond the radius for a {@link PairSearch#links clearance}
 */
@Internal
public record FindLinks(String field, Criterion.Within criterion, Batch batch, boolean wide)
    implements BatchStep<FindLinks.Answer> {
  static final String NAME = "link";

  /** There is a clearance for each vector that the shard got to. */
  @SuppressWarnings("ArrayRecordComponent") // Never compared.
  public record Answer(Partners partners, float[] clearances) implements Writeable {
    @Override
    public void writeTo(StreamOutput out) throws IOException {
      partners.writeTo(out);
      out.writeFloatArray(clearances);
    }
  }

  FindLinks(StreamInput in) throws IOException {
    this(in.readString(), (Criterion.Within) Criterion.read(in), new Batch(in), in.readBoolean());
  }

  @Override
  public String wireName() {
    return NAME;
  }

  @Override
  public Optional<Answer> run(Shard shard, IntPredicate wanted) throws IOException {
    VectorBytes vectors = shard.vectors(field).orElse(null);
    ShardKey key = shard.key();
    if (vectors == null || key.compareTo(batch.shard()) < 0) {
      return Optional.empty();
    }
    Radius radius = criterion.radius(vectors.metric());
    PartnerSearches searches = new PartnerSearches(shard, vectors, batch, criterion.exact());
    Partners partners = new Partners(shard::reserve);
    float[] clearances = new float[batch.size()];
    int done = 0;
    for (; done < batch.size() && partners.size() < Batch.MAX_PAIRS; done++) {
      if (!wanted.test(done)) {
        continue;
      }
      int left = done;
      clearances[left] =
          searches
              .of(left)
              .links(
                  vectors.targets(batch.vectors().get(left)),
                  radius,
                  wide,
                  batch.after(left).firstIn(key),
                  (doc, distance) -> {
                    partners.add(left, doc, distance);
                    return true;
                  });
    }
    return Optional.of(new Answer(partners, Arrays.copyOf(clearances, done)));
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
