package org.freshet.elasticsearch.pairs.shard;

import java.io.IOException;
import java.util.Optional;
import java.util.function.IntPredicate;
import org.elasticsearch.common.io.stream.StreamInput;
import org.elasticsearch.common.io.stream.StreamOutput;
import org.freshet.Internal;
import org.freshet.elasticsearch.common.job.Position;
import org.freshet.elasticsearch.common.job.Shard;
import org.freshet.elasticsearch.common.job.ShardKey;
import org.freshet.elasticsearch.pairs.model.Batch;
import org.freshet.elasticsearch.pairs.model.Criterion;
import org.freshet.elasticsearch.pairs.model.Partners;
import org.freshet.search.Radius;
import org.freshet.search.VectorBytes;

/**
 * Asks each shard of a join for its first {@code limit} pairs with a batch that are within a
 * radius, in order of position and with their scores.
 *
 * @param self whether the batch is from these same documents. Each pair is then found from its
 *     earlier document alone
 * @param resume where the partners of the batch's first vector begin
 */
@Internal
public record FindWithin(
    String field, Criterion.Within criterion, Batch batch, boolean self, Position resume, int limit)
    implements BatchStep<Partners> {
  static final String NAME = "match";

  public FindWithin {
    assert limit > 0 : limit;
  }

  @Override
  public String wireName() {
    return NAME;
  }

  @Override
  public Optional<Partners> run(Shard shard, IntPredicate wanted) throws IOException {
    VectorBytes vectors = shard.vectors(field).orElse(null);
    ShardKey key = shard.key();
    if (vectors == null || (self && key.compareTo(batch.shard()) < 0)) {
      return Optional.empty();
    }
    Radius radius = criterion.radius(vectors.metric());
    PartnerSearches searches = new PartnerSearches(shard, vectors, batch, criterion.exact());
    Partners partners = new Partners(shard::reserve);
    for (int i = 0; i < batch.size() && partners.size() < limit; i++) {
      if (!wanted.test(i)) {
        continue;
      }
      int left = i;
      int from = self ? batch.after(left).firstIn(key) : 0;
      searches
          .of(left)
          .within(
              vectors.targets(batch.vectors().get(left)),
              radius,
              left == 0 ? Math.max(from, resume.firstIn(key)) : from,
              (doc, score) -> {
                partners.add(left, doc, score);
                return partners.size() < limit;
              });
    }
    assert partners.size() <= limit;
    return Optional.of(partners);
  }

  @Override
  public Partners readAnswer(StreamInput in) throws IOException {
    return new Partners(in);
  }

  @Override
  public void writeTo(StreamOutput out) throws IOException {
    out.writeString(field);
    criterion.writeTo(out);
    batch.writeTo(out);
    out.writeBoolean(self);
    out.writeOptionalWriteable(resume);
    out.writeVInt(limit);
  }
}
