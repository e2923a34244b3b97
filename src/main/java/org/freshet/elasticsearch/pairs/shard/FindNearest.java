package org.freshet.elasticsearch.pairs.shard;

import java.io.IOException;
import java.util.List;
import java.util.Optional;
import java.util.function.IntPredicate;
import org.apache.lucene.search.DocIdSetIterator;
import org.apache.lucene.search.ScoreDoc;
import org.elasticsearch.common.io.stream.StreamInput;
import org.elasticsearch.common.io.stream.StreamOutput;
import org.freshet.Internal;
import org.freshet.elasticsearch.common.job.Position;
import org.freshet.elasticsearch.common.job.Shard;
import org.freshet.elasticsearch.pairs.model.Batch;
import org.freshet.elasticsearch.pairs.model.Criterion;
import org.freshet.elasticsearch.pairs.model.Partners;
import org.freshet.search.Radius;
import org.freshet.search.Target;
import org.freshet.search.VectorBytes;

/**
 * Asks each shard of a join for its k nearest to each vector of a batch, best first and with their
 * scores.
 *
 * @param self whether the batch is from these same documents, none of which is its own partner
 */
@Internal
public record FindNearest(String field, Criterion.Nearest criterion, Batch batch, boolean self)
    implements BatchStep<Partners> {
  @Override
  public String wireName() {
    return FindWithin.NAME;
  }

  @Override
  public Optional<Partners> run(Shard shard, IntPredicate wanted) throws IOException {
    VectorBytes vectors = shard.vectors(field).orElse(null);
    if (vectors == null) {
      return Optional.empty();
    }
    Radius radius = criterion.radius(vectors.metric());
    PartnerSearches searches = new PartnerSearches(shard, vectors, batch, criterion.exact());
    Partners partners = new Partners(shard::reserve);
    boolean holdsBatch = self && shard.key().equals(batch.shard());
    for (int left = 0; left < batch.size(); left++) {
      if (!wanted.test(left)) {
        continue;
      }
      List<Target> targets = vectors.targets(batch.vectors().get(left));
      int own = holdsBatch ? batch.docs().get(left) : DocIdSetIterator.NO_MORE_DOCS;
      for (ScoreDoc hit : searches.of(left).nearest(targets, criterion.k(), radius, own)) {
        partners.add(left, hit.doc, hit.score);
      }
    }
    assert partners.size() <= (long) batch.size() * criterion.k();
    return Optional.of(partners);
  }

  @Override
  public Partners readAnswer(StreamInput in) throws IOException {
    return new Partners(in);
  }

  /** In the form of {@link FindWithin}, from the start and without a limit. */
  @Override
  public void writeTo(StreamOutput out) throws IOException {
    out.writeString(field);
    criterion.writeTo(out);
    batch.writeTo(out);
    out.writeBoolean(self);
    out.writeOptionalWriteable(Position.START);
    out.writeVInt(Integer.MAX_VALUE);
  }
}
