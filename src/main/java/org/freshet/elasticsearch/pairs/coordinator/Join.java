package org.freshet.elasticsearch.pairs.coordinator;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import org.freshet.elasticsearch.common.job.JobTask;
import org.freshet.elasticsearch.common.job.Position;
import org.freshet.elasticsearch.common.job.ShardKey;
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
        FindWithin step = new FindWithin(right.field(), within, batch, self, resume, limit);
        List<Pair> pairs = new ArrayList<>();
        gather(
            batch,
            right.run(step, right.address(batch, within)),
            pairs,
            () -> keepFirst(limit, pairs));
        yield pairs;
      }
      case Criterion.Nearest nearest -> {
        List<Pair> all = nearestOf(batch, nearest);
        // The score in a cursor may be another machine's, and so differ in its last bit.
        Pair start = all.stream().filter(first::hasDocumentsOf).findAny().orElse(first);
        yield all.stream()
            .filter(pair -> Pair.order(criterion).compare(pair, start) >= 0)
            .limit(limit)
            .toList();
      }
    };
  }

  /** Under a router, each document's nearest shard goes first, and shows how far to look. */
  private List<Pair> nearestOf(Batch batch, Criterion.Nearest nearest) {
    FindNearest step = new FindNearest(right.field(), nearest, batch, self);
    List<Pair> pairs = new ArrayList<>();
    Runnable cut = () -> keepFirstOfEachLeft(nearest.k(), pairs);
    Addresses first = right.address(batch, (_, outlook) -> outlook.nearest());
    gather(batch, right.run(step, first), pairs, cut);
    if (right.isRouted()) {
      Map<Position, List<Pair>> found = pairs.stream().collect(Collectors.groupingBy(Pair::left));
      Addresses needed =
          right.address(
              batch,
              (place, outlook) -> {
                List<Pair> own = found.getOrDefault(batch.position(place), List.of());
                return own.size() == nearest.k()
                    ? outlook.reaching(own.getLast().score(), nearest.exact())
                    : nearest
                        .similarity()
                        .map(least -> outlook.within(least, nearest.exact()))
                        .orElseGet(outlook::all);
              });
      gather(batch, right.run(step, needed.after(first, right.shards())), pairs, cut);
    }
    return pairs;
  }

  /**
   * Adds the shards' pairs, in order. They are cut after each shard, or they would grow with
   * shards.
   */
  private void gather(
      Batch batch, Map<ShardKey, Partners> answers, List<Pair> pairs, Runnable cut) {
    answers.forEach(
        (shard, partners) -> {
          partners.forEach(
              (i, doc, score) ->
                  pairs.add(new Pair(batch.position(i), new Position(shard, doc), score)));
          pairs.sort(Pair.order(criterion));
          cut.run();
        });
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
