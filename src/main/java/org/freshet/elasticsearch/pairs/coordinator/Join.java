package org.freshet.elasticsearch.pairs.coordinator;

import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import org.freshet.elasticsearch.common.job.JobTask;
import org.freshet.elasticsearch.common.job.Position;
import org.freshet.elasticsearch.common.job.Step;
import org.freshet.elasticsearch.pairs.model.Batch;
import org.freshet.elasticsearch.pairs.model.Criterion;
import org.freshet.elasticsearch.pairs.model.Partners;
import org.freshet.elasticsearch.pairs.shard.FindNearest;
import org.freshet.elasticsearch.pairs.shard.FindWithin;

/**
 * Finds a join's pairs in their {@link Pair#order order}.
 *
 * @param self whether both sides are the same documents
 */
record Join(JobTask task, Side left, Side right, boolean self, Criterion criterion) {
  /**
   * Within a radius, a first batch allows for this many pairs a document, as what overfills a page
   * is lost. Chosen, not fitted: later batches go by what was found.
   */
  private static final int EXPECTED_PARTNERS = 8;

  /** A batch is at most this many times the one before. Chosen, not fitted. */
  private static final int MAX_GROWTH = 4;

  /** Up to {@code count} pairs from {@code first} on. */
  List<Pair> from(Pair first, int count) {
    List<Pair> pairs = new ArrayList<>();
    int batchSize = Math.min(maxBatchSize(), 1 + count / expectedPartners());
    Position next = first.left();
    while (pairs.size() < count) {
      Batch batch = left.read(next, batchSize).orElse(null);
      if (batch == null) {
        break;
      }
      List<Pair> found = pairsOf(batch, first, count - pairs.size());
      pairs.addAll(found);
      next = batch.after(batch.size() - 1);
      task.advance(left.shareBefore(next), batch.size(), found.size());
      // As many as should fill the page, going by this batch.
      long enough = 1 + (long) (count - pairs.size()) * batch.size() / (found.size() + 1);
      batchSize = (int) Math.min(enough, Math.min(MAX_GROWTH * batchSize, maxBatchSize()));
    }
    assert pairs.size() <= count;
    return pairs;
  }

  private int expectedPartners() {
    return criterion instanceof Criterion.Nearest nearest ? nearest.k() : EXPECTED_PARTNERS;
  }

  private int maxBatchSize() {
    return criterion instanceof Criterion.Nearest nearest
        ? Math.clamp(Batch.MAX_PAIRS / nearest.k(), 1, Batch.MAX_SIZE)
        : Batch.MAX_SIZE;
  }

  /** A batch's first {@code limit} pairs from {@code first} on. */
  private List<Pair> pairsOf(Batch batch, Pair first, int limit) {
    return switch (criterion) {
      case Criterion.Within within -> {
        Position resume = first.left().equals(batch.position(0)) ? first.right() : Position.START;
        Step<Partners> step = new FindWithin(right.field(), within, batch, self, resume, limit);
        yield gather(batch, step, pairs -> keepFirst(limit, pairs));
      }
      case Criterion.Nearest nearest -> {
        Step<Partners> step = new FindNearest(right.field(), nearest, batch, self);
        List<Pair> all = gather(batch, step, pairs -> keepFirstOfEachLeft(nearest.k(), pairs));
        // The score in a cursor may be another machine's, and so differ in its last bit.
        Pair start = all.stream().filter(first::hasDocumentsOf).findAny().orElse(first);
        yield all.stream()
            .filter(pair -> Pair.order(criterion).compare(pair, start) >= 0)
            .limit(limit)
            .toList();
      }
    };
  }

  /** The shards' pairs in order. They are cut after each shard, or they would grow with shards. */
  private List<Pair> gather(Batch batch, Step<Partners> step, Consumer<List<Pair>> cut) {
    List<Pair> pairs = new ArrayList<>();
    right
        .run(step)
        .forEach(
            (shard, partners) -> {
              partners.forEach(
                  (i, doc, score) ->
                      pairs.add(new Pair(batch.position(i), new Position(shard, doc), score)));
              pairs.sort(Pair.order(criterion));
              cut.accept(pairs);
            });
    return pairs;
  }

  private static void keepFirst(int count, List<Pair> pairs) {
    pairs.subList(Math.min(count, pairs.size()), pairs.size()).clear();
  }

  private static void keepFirstOfEachLeft(int k, List<Pair> pairs) {
    int kept = 0;
    for (Pair pair : pairs) {
      if (kept < k || !pairs.get(kept - k).left().equals(pair.left())) {
        pairs.set(kept++, pair);
      }
    }
    keepFirst(kept, pairs);
  }
}
