package org.freshet.elasticsearch.pairs.coordinator;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.elasticsearch.common.util.BigArrays;
import org.elasticsearch.test.ESTestCase;
import org.freshet.elasticsearch.common.job.JobTask;
import org.freshet.elasticsearch.common.job.Position;
import org.freshet.elasticsearch.common.job.ShardKey;
import org.freshet.elasticsearch.pairs.model.Batch;
import org.freshet.elasticsearch.pairs.model.Criterion;
import org.freshet.elasticsearch.pairs.model.Scope;
import org.freshet.elasticsearch.pairs.shard.FindLinks;
import org.freshet.elasticsearch.pairs.shard.LocalShard;
import org.freshet.elasticsearch.pairs.shard.ReadVectors;

/** Reading a side, joining and linking, over several shards and against brute force. */
public class CoordinatorTests extends ESTestCase {
  private static final float RADIUS = 1.5f;
  private static final Criterion.Within WITHIN = new Criterion.Within(RADIUS, true);

  public void testASideIsReadOnceInOrderAndNumberedInThatOrder() throws IOException {
    try (LocalShards shards = new LocalShards("a", 40, 6, random())) {
      Side side = shards.side();
      List<Position> read = new ArrayList<>();
      int count = between(1, 50);
      for (Optional<Batch> next = side.read(Position.START, count); next.isPresent(); ) {
        Batch batch = next.get();
        assertTrue(batch.size() <= count);
        IntStream.range(0, batch.size()).mapToObj(batch::position).forEach(read::add);
        next = side.read(batch.after(batch.size() - 1), count);
      }
      assertEquals(shards.points().stream().map(LocalShard.Point::position).toList(), read);
      Map<Position, Member> members = side.members(read.reversed().stream());
      for (Position position : read) {
        assertEquals(40L * position.shard().id() + position.doc(), side.number(position));
        assertEquals(position, side.position(side.number(position)));
        assertEquals(
            new Member("a", LocalShard.id(position), LocalShard.routing(position)),
            members.get(position));
      }
      assertEquals(
          "field [other] is not mapped in [a]",
          expectThrows(
                  IllegalArgumentException.class, () -> new Side(shards, new Scope("other", null)))
              .getMessage());
    }
  }

  public void testPagesWithinARadiusHoldEachPairOnce() throws IOException {
    try (LocalShards left = new LocalShards("a", 30, 6, random());
        LocalShards right = new LocalShards("b", 30, 6, random())) {
      for (LocalShards other : List.of(left, right)) {
        boolean self = other == left;
        List<List<Position>> expected = new ArrayList<>();
        for (LocalShard.Point a : left.points()) {
          other.points().stream()
              .filter(
                  b ->
                      a.distance(b) <= RADIUS
                          && (!self || a.position().compareTo(b.position()) < 0))
              .forEach(b -> expected.add(List.of(a.position(), b.position())));
        }
        assertFalse(expected.isEmpty());
        Join join = new Join(LocalShards.task(), left.side(), other.side(), self, WITHIN);
        for (int size : new int[] {between(1, 9), 10_000}) {
          assertEquals(expected, pages(join, size));
        }
      }
    }
  }

  public void testPagesOfTheNearestHoldTheBestOfAllShards() throws IOException {
    try (LocalShards shards = new LocalShards("a", 20, 6, random())) {
      int k = between(2, 5);
      Side side = shards.side();
      Criterion criterion = new Criterion.Nearest(k, Optional.empty(), true);
      Join join = new Join(LocalShards.task(), side, side, true, criterion);
      for (int size : new int[] {between(1, 9), 10_000}) {
        assertEquals(nearest(shards, k), pages(join, size));
      }
    }
  }

  public void testAPageStartsAtItsPairThoughTheLastBitOfItsScoreHasChanged() throws IOException {
    try (LocalShards shards = new LocalShards("a", 20, 6, random())) {
      Side side = shards.side();
      Criterion criterion = new Criterion.Nearest(5, Optional.empty(), true);
      Join join = new Join(LocalShards.task(), side, side, true, criterion);
      List<Pair> pairs = join.from(Pair.START, 30);
      for (int i = 0; i < 20; i++) {
        Pair pair = pairs.get(i);
        for (float score : new float[] {Math.nextDown(pair.score()), Math.nextUp(pair.score())}) {
          assertEquals(
              pairs.subList(i, i + 10), join.from(new Pair(pair.left(), pair.right(), score), 10));
        }
      }
    }
  }

  public void testBatchesStartSmallAndGrowWhileThePageStaysEmpty() throws IOException {
    try (LocalShards shards = new LocalShards("a", 200, 10_000, random())) {
      Side side = shards.side();
      JobTask task = LocalShards.task();
      Join join = new Join(task, side, side, true, new Criterion.Within(0, true));
      assertEquals(List.of(), join.from(Pair.START, 16));
      assertEquals(
          List.of(3, 12, 48, 192),
          sent(shards, ReadVectors.class).map(ReadVectors::count).limit(4).toList());
      String status = task.getStatus().toString();
      assertTrue(
          status, status.contains("\"documents\":" + shards.points().size() + ",\"pairs\":0"));
    }
  }

  public void testABatchUnderAGreatKStaysWithinThePairsOfAnAnswer() throws IOException {
    try (LocalShards shards = new LocalShards("a", 20, 6, random())) {
      Side side = shards.side();
      Criterion criterion = new Criterion.Nearest(10_000, Optional.empty(), true);
      int size = shards.points().size();
      assertEquals(
          size * (size - 1),
          new Join(LocalShards.task(), side, side, true, criterion)
              .from(Pair.START, 10_001)
              .size());
      assertEquals(
          Batch.MAX_PAIRS / 10_000,
          sent(shards, ReadVectors.class).mapToInt(ReadVectors::count).max().orElseThrow());
    }
  }

  public void testLinkingGivesTheConnectedComponents() throws IOException {
    try (LocalShards shards = new LocalShards("a", 60, between(6, 14), random())) {
      assertLinks(shards);
    }
  }

  public void testCopiesOfAnEarlierShardAreNotSearchedFrom() throws IOException {
    try (LocalShards shards = new LocalShards("a", 100, 1, random())) {
      assertLinks(shards);
      assertEquals(
          List.of(new ShardKey("a", 0)),
          sent(shards, FindLinks.class).map(step -> step.batch().shard()).toList());
    }
  }

  public void testAClumpThatOverfillsAnAnswerIsLinkedInPartsAndSearchedWidely() throws IOException {
    try (LocalShards shards = new LocalShards("a", 700, 2, random())) {
      assertLinks(shards);
      List<FindLinks> steps = sent(shards, FindLinks.class).toList();
      assertFalse(steps.getFirst().wide());
      assertTrue(steps.stream().skip(1).allMatch(FindLinks::wide));
      assertTrue(
          steps.stream().mapToInt(step -> step.batch().size()).sum() < shards.points().size() / 2);
    }
  }

  private static void assertLinks(LocalShards shards) {
    List<LocalShard.Point> points = shards.points();
    int[] roots = new int[points.size()];
    Arrays.fill(roots, -1);
    for (int start = 0; start < roots.length; start++) {
      List<Integer> open = new ArrayList<>(roots[start] < 0 ? List.of(start) : List.of());
      while (!open.isEmpty()) {
        LocalShard.Point from = points.get(open.removeLast());
        for (int to = 0; to < roots.length; to++) {
          if (roots[to] < 0 && from.distance(points.get(to)) <= RADIUS) {
            roots[to] = start;
            open.add(to);
          }
        }
      }
    }
    Side side = shards.side();
    BigArrays arrays = BigArrays.NON_RECYCLING_INSTANCE;
    try (Components components = new Components(arrays, side.size());
        Linker linker = new Linker(LocalShards.task(), arrays, side, WITHIN, components)) {
      linker.linkAll();
      for (int i = 0; i < roots.length; i++) {
        assertEquals(
            points.get(roots[i]).position(),
            side.position(components.root(side.number(points.get(i).position()))));
      }
      assertEquals(
          points.size(),
          IntStream.range(0, (int) side.size()).filter(components::contains).count());
    }
  }

  private static List<List<Position>> nearest(LocalShards shards, int k) {
    List<List<Position>> expected = new ArrayList<>();
    for (LocalShard.Point own : shards.points()) {
      shards.points().stream()
          .filter(other -> other != own)
          .sorted(Comparator.comparingDouble(own::distance))
          .limit(k)
          .forEach(other -> expected.add(List.of(own.position(), other.position())));
    }
    return expected;
  }

  /** Asks for one pair more than a page, and starts the next page from that. */
  private static List<List<Position>> pages(Join join, int size) {
    List<Pair> all = new ArrayList<>();
    List<Pair> pairs = join.from(Pair.START, size + 1);
    for (; pairs.size() > size; pairs = join.from(pairs.getLast(), size + 1)) {
      all.addAll(pairs.subList(0, size));
    }
    all.addAll(pairs);
    return all.stream().map(pair -> List.of(pair.left(), pair.right())).toList();
  }

  private static <S> Stream<S> sent(LocalShards shards, Class<S> kind) {
    return shards.steps.stream().filter(kind::isInstance).map(kind::cast);
  }
}
