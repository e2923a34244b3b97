package org.freshet.elasticsearch.pairs.coordinator;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.PriorityQueue;
import java.util.Queue;
import java.util.function.Function;
import java.util.function.LongConsumer;
import org.apache.lucene.util.BytesRef;
import org.freshet.elasticsearch.common.job.Position;
import org.freshet.elasticsearch.pairs.model.Documents;
import org.freshet.elasticsearch.pairs.model.SortKey;
import org.freshet.elasticsearch.pairs.shard.FetchIds;
import org.freshet.elasticsearch.pairs.shard.FetchSortValues;

/**
 * Picks the first members of some groups by an order. It looks at every member, a step's worth at a
 * time, and holds only those that are first so far.
 */
final class FirstMembers {
  /** A candidate, its position and its places in lists. Counted, not measured. */
  private static final int BYTES_A_CANDIDATE = 160;

  private static final FetchSortValues.Row NO_VALUES = new FetchSortValues.Row(List.of());

  private record Candidate(
      Position position, FetchIds.Id id, BytesRef idBytes, FetchSortValues.Row row) {
    long bytes() {
      return BYTES_A_CANDIDATE + id.bytes() + idBytes.bytes.length + row.bytes();
    }
  }

  private final Side side;
  private final List<SortKey> keys = new ArrayList<>();
  private final Comparator<Candidate> order;
  private final int most;
  private final LongConsumer reserve;

  /** By the roots of their groups. The head of a queue is the last in the order. */
  private final Map<Long, Queue<Candidate>> kept = new HashMap<>();

  /**
   * None yet.
   *
   * @param most how many of each group to pick
   * @param reserve is told by how many bytes those that it holds have grown or shrunk
   */
  FirstMembers(Side side, List<MemberOrder.Rule> rules, int most, LongConsumer reserve) {
    this.side = side;
    this.most = most;
    this.reserve = reserve;
    Comparator<Candidate> byRules = (_, _) -> 0;
    for (MemberOrder.Rule rule : rules) {
      int column = keys.size();
      Function<Candidate, BytesRef> value = Candidate::idBytes;
      if (!rule.isById()) {
        keys.add(rule.key());
        value = candidate -> candidate.row.values().get(column);
      }
      byRules = byRules.thenComparing(value, rule.comparator());
    }
    // Two indices may have one id, and so may two shards under custom routing.
    this.order = byRules.thenComparing(Candidate::idBytes).thenComparing(Candidate::position);
  }

  /** The first members of the groups that have these roots, by root. */
  Map<Long, List<Member>> of(Components components, List<Long> roots) {
    roots.forEach(root -> kept.put(root, new PriorityQueue<>(order.reversed())));
    List<Position> waiting = new ArrayList<>();
    for (long document = 0; document < side.size(); document++) {
      if (components.contains(document) && kept.containsKey(components.root(document))) {
        waiting.add(side.position(document));
      }
      if (waiting.size() == Documents.MAX_SIZE
          || (document == side.size() - 1 && !waiting.isEmpty())) {
        offer(components, Documents.at(waiting));
        waiting.clear();
      }
    }
    Map<Long, List<Member>> members = new HashMap<>();
    kept.forEach(
        (root, first) ->
            members.put(
                root,
                first.stream()
                    .sorted(order)
                    .map(each -> Member.of(each.position, each.id))
                    .toList()));
    return members;
  }

  private void offer(Components components, Documents documents) {
    Map<Position, FetchIds.Id> ids = side.ids(documents);
    // The ids outlast their step, and until they are sorted out they all count.
    long grown = -ids.values().stream().mapToLong(FetchIds.Id::bytes).sum();
    reserve.accept(-grown);
    Map<Position, FetchSortValues.Row> rows =
        keys.isEmpty() ? Map.of() : side.sortValues(documents, keys);
    for (Map.Entry<Position, FetchIds.Id> each : ids.entrySet()) {
      Position position = each.getKey();
      Candidate candidate =
          new Candidate(
              position,
              each.getValue(),
              new BytesRef(each.getValue().id()),
              rows.getOrDefault(position, NO_VALUES));
      Queue<Candidate> first = kept.get(components.root(side.number(position)));
      first.add(candidate);
      grown += candidate.bytes() - (first.size() > most ? first.remove().bytes() : 0);
    }
    reserve.accept(grown);
  }
}
