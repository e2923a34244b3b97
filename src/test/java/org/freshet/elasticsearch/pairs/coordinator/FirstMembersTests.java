package org.freshet.elasticsearch.pairs.coordinator;

import java.io.IOException;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.LongConsumer;
import java.util.stream.Collectors;
import org.elasticsearch.common.util.BigArrays;
import org.elasticsearch.test.ESTestCase;
import org.freshet.elasticsearch.common.job.Body;
import org.freshet.elasticsearch.common.job.Position;
import org.freshet.elasticsearch.pairs.model.Documents;
import org.freshet.elasticsearch.pairs.shard.FetchSortValues;
import org.freshet.elasticsearch.pairs.shard.LocalShard;

/** The first members of groups, against a sort of them all. */
public class FirstMembersTests extends ESTestCase {
  private static final Comparator<Position> BY_ID = Comparator.comparing(LocalShard::id);

  public void testEveryOrderPicksWhatASortOfAllMembersWould() throws IOException {
    try (LocalShards shards = new LocalShards("a", 60, 6, random())) {
      for (int options = 0; options < 8; options++) {
        boolean descending = (options & 1) != 0;
        boolean greatest = (options & 2) != 0;
        boolean missingFirst = (options & 4) != 0;
        Object sort =
            Map.of(
                LocalShard.PRICE,
                Map.of(
                    "order", descending ? "desc" : "asc",
                    "mode", greatest ? "max" : "min",
                    "missing", missingFirst ? "_first" : "_last"));
        assertPicks(
            shards,
            Map.of("sort", sort),
            byPrice(descending, greatest, missingFirst),
            between(1, 50),
            _ -> {});
      }
      List<Object> sort = List.of(Map.of(LocalShard.PRICE, "desc"), Map.of("_id", "desc"));
      assertPicks(
          shards,
          Map.of("sort", sort),
          byPrice(true, true, false).thenComparing(BY_ID.reversed()),
          100,
          _ -> {});
    }
  }

  public void testWithoutATimestampMembersGoByIdAndNoValuesAreFetched() throws IOException {
    try (LocalShards shards = new LocalShards("a", 60, 6, random())) {
      assertPicks(shards, Map.of(), BY_ID, between(1, 50), _ -> {});
      assertTrue(shards.steps.stream().noneMatch(FetchSortValues.class::isInstance));
    }
  }

  public void testGroupsOfMoreThanAStepLeaveOnlyThePickedMembersHeld() throws IOException {
    try (LocalShards shards = new LocalShards("a", 5500, 1, random())) {
      assertTrue(shards.points().size() > Documents.MAX_SIZE);
      AtomicLong held = new AtomicLong();
      assertPicks(
          shards,
          Map.of("sort", LocalShard.PRICE),
          byPrice(false, false, false),
          5,
          held::addAndGet);
      assertTrue(held + " bytes", held.get() > 3 * 5 * 100 && held.get() < 3 * 5 * 1000);
    }
  }

  private static Comparator<Position> byPrice(
      boolean descending, boolean greatest, boolean missingFirst) {
    Comparator<Long> present = descending ? Comparator.reverseOrder() : Comparator.naturalOrder();
    return Comparator.comparing(
        position ->
            LocalShard.prices(position).stream()
                .reduce(greatest ? Math::max : Math::min)
                .orElse(null),
        missingFirst ? Comparator.nullsFirst(present) : Comparator.nullsLast(present));
  }

  /** Deals the documents into three groups. */
  private static void assertPicks(
      LocalShards shards,
      Map<String, Object> body,
      Comparator<Position> order,
      int most,
      LongConsumer reserve) {
    Side side = shards.side();
    Map<Long, List<Member>> expected = new TreeMap<>();
    try (Components components = new Components(BigArrays.NON_RECYCLING_INSTANCE, side.size())) {
      for (List<Position> group :
          shards.points().stream()
              .map(LocalShard.Point::position)
              .collect(Collectors.groupingBy(position -> position.doc() / 2 % 3))
              .values()) {
        long root = side.number(group.getFirst());
        group.forEach(position -> components.unite(root, side.number(position)));
        expected.put(
            root,
            group.stream()
                .sorted(order.thenComparing(BY_ID))
                .limit(most)
                .map(at -> new Member("a", LocalShard.id(at), LocalShard.routing(at)))
                .toList());
      }
      List<MemberOrder.Rule> rules = MemberOrder.of(new Body("", body, null)).on(side);
      assertEquals(
          expected,
          new FirstMembers(side, rules, most, reserve)
              .of(components, List.copyOf(expected.keySet())));
    }
  }
}
