package org.freshet.elasticsearch.pairs;

import java.io.IOException;
import org.apache.lucene.search.ScoreDoc;
import org.elasticsearch.common.io.stream.StreamInput;
import org.elasticsearch.common.io.stream.StreamOutput;
import org.freshet.search.PairSearch;
import org.freshet.search.Radius;
import org.freshet.search.Target;
import org.freshet.search.VectorBytes;

/**
 * Asks each shard of a join for its partners of a batch, with their scores. With a k, those are its
 * k nearest for each vector. Without, they are its first {@code limit} pairs in order of position.
 *
 * @param self whether the batch is from these same documents
 * @param resume without a k, where the partners of the batch's first vector begin; or null
 */
record Match(
    String field, Criterion criterion, Batch batch, boolean self, Position resume, int limit)
    implements Work<Partners> {
  Match(StreamInput in) throws IOException {
    this(
        in.readString(),
        new Criterion(in),
        new Batch(in),
        in.readBoolean(),
        in.readOptionalWriteable(Position::new),
        in.readVInt());
  }

  @Override
  public Partners run(Shard shard) throws IOException {
    VectorBytes vectors = shard.vectors(field);
    ShardKey key = shard.key();
    // Each pair of a self-join is found from its earlier document.
    boolean laterOnly = self && criterion.k() == 0;
    if (vectors == null || (laterOnly && key.compareTo(batch.shard()) < 0)) {
      return null;
    }
    Radius radius = criterion.radius(vectors.metric());
    PairSearch search = shard.pairSearch(criterion.exact());
    Partners partners = new Partners();
    for (int i = 0; i < batch.size() && (criterion.k() > 0 || partners.size() < limit); i++) {
      int left = i;
      Target target = vectors.target(batch.vectors().get(left));
      if (criterion.k() > 0) {
        int own = self && key.equals(batch.shard()) ? batch.docs().get(left) : -1;
        for (ScoreDoc hit : search.nearest(target, criterion.k(), radius, own)) {
          shard.add(partners, left, hit.doc, hit.score);
        }
      } else {
        int from = laterOnly ? batch.after(left).firstIn(key) : 0;
        search.within(
            target,
            radius,
            left == 0 && resume != null ? Math.max(from, resume.firstIn(key)) : from,
            (doc, score) -> {
              shard.add(partners, left, doc, score);
              return partners.size() < limit;
            });
      }
    }
    return partners;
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
