package org.freshet.elasticsearch.pairs;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;

/**
 * Finds a join's pairs in their {@link Pair#order order}.
 *
 * @param self whether both sides are the same documents
 */
record Join(PairsTask task, Side left, Side right, boolean self, Criterion criterion) {
  /** A first batch allows for this many pairs a document, as what overfills a page is lost. */
  private static final int EXPECTED_PARTNERS = 8;

  /** Under a k, the most pairs that a shard returns for one batch, but for one document's. */
  private static final int MAX_PAIRS = 1 << 16;

  /** Up to {@code count} pairs from {@code first} on, or from the start if that is null. */
  List<Pair> from(Pair first, int count) {
    List<Pair> pairs = new ArrayList<>();
    int maxBatch = Math.clamp(MAX_PAIRS / Math.max(1, criterion.k()), 1, Batch.MAX_SIZE);
    int batchSize =
        Math.min(maxBatch, 1 + count / (criterion.k() > 0 ? criterion.k() : EXPECTED_PARTNERS));
    Position next = first == null ? null : first.left();
    while (pairs.size() < count) {
      Batch batch = left.read(next, batchSize);
      if (batch == null) {
        break;
      }
      List<Pair> found = match(batch, first, count - pairs.size());
      pairs.addAll(found);
      next = batch.after(batch.size() - 1);
      task.advance(left.shareBefore(next), batch.size(), found.size());
      // As many as should fill the page, going by this batch.
      long enough = 1 + (long) (count - pairs.size()) * batch.size() / (found.size() + 1);
      batchSize = (int) Math.min(enough, Math.min(4L * batchSize, maxBatch));
    }
    return pairs;
  }

  private List<Pair> match(Batch batch, Pair first, int limit) {
    Comparator<Pair> order = Pair.order(criterion);
    Position resume =
        first != null && first.left().equals(batch.position(0)) ? first.right() : null;
    List<Pair> pairs = new ArrayList<>();
    right
        .run(new Match(right.field(), criterion, batch, self, resume, limit))
        .forEach(
            (shard, partners) -> {
              partners.forEach(
                  (i, doc, score) ->
                      pairs.add(new Pair(batch.position(i), new Position(shard, doc), score)));
              // Cut after each shard, so that what is held does not grow with their number.
              pairs.sort(order);
              if (criterion.k() > 0) {
                keepFirstK(pairs);
              } else if (pairs.size() > limit) {
                pairs.subList(limit, pairs.size()).clear();
              }
            });
    return pairs.stream()
        .filter(pair -> first == null || order.compare(pair, first) >= 0)
        .limit(limit)
        .toList();
  }

  private void keepFirstK(List<Pair> pairs) {
    int kept = 0;
    for (Pair pair : pairs) {
      if (kept < criterion.k() || !pairs.get(kept - criterion.k()).left().equals(pair.left())) {
        pairs.set(kept++, pair);
      }
    }
    pairs.subList(kept, pairs.size()).clear();
  }
}
