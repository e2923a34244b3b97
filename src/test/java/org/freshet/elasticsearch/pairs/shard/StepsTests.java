package org.freshet.elasticsearch.pairs.shard;

import static org.freshet.elasticsearch.pairs.shard.LocalShard.FIELD;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.BiPredicate;
import org.apache.lucene.util.IOUtils;
import org.elasticsearch.common.io.stream.BytesStreamOutput;
import org.elasticsearch.tasks.TaskCancelledException;
import org.elasticsearch.test.ESTestCase;
import org.freshet.elasticsearch.common.VectorField;
import org.freshet.elasticsearch.common.WireVersions;
import org.freshet.elasticsearch.common.job.Position;
import org.freshet.elasticsearch.common.job.ShardKey;
import org.freshet.elasticsearch.common.job.Step;
import org.freshet.elasticsearch.pairs.model.Batch;
import org.freshet.elasticsearch.pairs.model.Criterion;
import org.freshet.elasticsearch.pairs.model.Documents;
import org.freshet.elasticsearch.pairs.model.Partners;
import org.freshet.search.Metric;
import org.junit.After;
import org.junit.Before;

/** Each step that runs on a shard, against brute force. */
public class StepsTests extends ESTestCase {
  private static final int SIZE = 120;
  private static final float RADIUS = 2.5f;
  private static final Criterion.Within WITHIN = new Criterion.Within(RADIUS, true);

  private record Found(int left, int doc) {}

  private LocalShard first;
  private LocalShard second;

  @Before
  public void index() throws IOException {
    first = new LocalShard(new ShardKey("a", 0), SIZE, 8, random());
    second = new LocalShard(new ShardKey("a", 1), SIZE, 8, random());
  }

  @After
  public void close() throws IOException {
    IOUtils.close(first, second);
  }

  public void testADescriptionHasTheSizeAndTheFieldIfItIsMapped() {
    assertEquals(
        new DescribeField.Answer(
            SIZE, Optional.of(new VectorField(FIELD, 3, Metric.L2_NORM)), Optional.empty()),
        first.answer(describe(FIELD)).orElseThrow());
    assertEquals(Optional.empty(), first.answer(describe("other")).orElseThrow().field());
  }

  public void testOnlyTheNamedShardIsReadAndOnlyDocumentsThatTakePart() {
    int from = between(0, SIZE / 2);
    int count = between(1, SIZE);
    ReadVectors read =
        new ReadVectors(FIELD, Optional.empty(), new Position(first.key(), from), count);
    Batch batch = first.answer(read).orElseThrow();
    assertEquals(
        first.points().stream()
            .map(point -> point.position().doc())
            .filter(doc -> doc >= from)
            .limit(count)
            .toList(),
        batch.docs());
    assertEquals(batch.size() * 3L * Float.BYTES, first.reserved());
    assertEquals(Optional.empty(), second.answer(read));
  }

  public void testPartnersWithinARadiusAreAllFoundWithTheirScores() {
    Partners partners = second.answer(within(first, false, Position.START, 100_000)).orElseThrow();
    assertEquals(bruteForce(first, second, (_, _) -> true), found(partners));
    partners.forEach(
        (left, doc, score) ->
            assertEquals(first.points().get(left).score(point(second, doc)), score, 1e-6));
  }

  public void testASelfJoinFindsEachPairFromItsEarlierDocument() {
    for (LocalShard shard : List.of(first, second)) {
      assertEquals(
          bruteForce(first, shard, (left, right) -> left.compareTo(right) < 0),
          found(shard.answer(within(first, true, Position.START, 100_000)).orElseThrow()));
    }
    assertEquals(Optional.empty(), first.answer(within(second, true, Position.START, 100_000)));
  }

  public void testOnlyTheFirstVectorResumesAndTheLimitCutsTheRest() {
    Position resume = new Position(second.key(), between(0, SIZE));
    Position start = first.points().getFirst().position();
    List<Found> expected =
        bruteForce(
            first, second, (left, right) -> !left.equals(start) || right.compareTo(resume) >= 0);
    int limit = between(1, expected.size() - 1);
    assertEquals(
        expected.subList(0, limit),
        found(second.answer(within(first, false, resume, limit)).orElseThrow()));
  }

  public void testTheNearestComeBestFirstAndLeaveOutTheDocumentItselfInASelfJoin() {
    for (boolean self : new boolean[] {false, true}) {
      for (Optional<Float> radius : List.of(Optional.<Float>empty(), Optional.of(1.5f))) {
        int k = between(1, 6);
        Criterion.Nearest criterion = new Criterion.Nearest(k, radius, true);
        List<List<Double>> distances = new ArrayList<>();
        first.points().forEach(_ -> distances.add(new ArrayList<>()));
        first
            .answer(new FindNearest(FIELD, criterion, all(first), self))
            .orElseThrow()
            .forEach(
                (left, doc, _) ->
                    distances.get(left).add(first.points().get(left).distance(point(first, doc))));
        for (int left = 0; left < distances.size(); left++) {
          LocalShard.Point own = first.points().get(left);
          assertEquals(
              first.points().stream()
                  .filter(other -> !self || other != own)
                  .map(own::distance)
                  .filter(distance -> distance <= radius.orElse(Float.MAX_VALUE))
                  .sorted()
                  .limit(k)
                  .toList(),
              distances.get(left));
        }
      }
    }
  }

  public void testLinksAreTheLaterPartnersAndNoneLiesJustBeyondAClearance() {
    for (boolean wide : new boolean[] {false, true}) {
      FindLinks.Answer answer =
          first.answer(new FindLinks(FIELD, WITHIN, all(first), wide)).orElseThrow();
      assertEquals(
          bruteForce(first, first, (left, right) -> left.compareTo(right) < 0),
          found(answer.partners()));
      List<LocalShard.Point> points = first.points();
      answer
          .partners()
          .forEach(
              (left, doc, distance) ->
                  assertEquals(points.get(left).distance(point(first, doc)), distance, 1e-6));
      assertEquals(points.size(), answer.clearances().length);
      int clear = 0;
      for (int left = 0; left < points.size(); left++) {
        clear += answer.clearances()[left] > 0 ? 1 : 0;
        for (LocalShard.Point later : points.subList(left + 1, points.size())) {
          double distance = points.get(left).distance(later);
          assertTrue(distance <= RADIUS || distance > RADIUS + answer.clearances()[left]);
        }
      }
      assertEquals(wide ? points.size() : 0, clear);
    }
    assertEquals(Optional.empty(), first.answer(new FindLinks(FIELD, WITHIN, all(second), false)));
  }

  public void testLinksStopAfterTheVectorThatFillsTheAnswer() throws IOException {
    try (LocalShard copies = new LocalShard(first.key(), 640, 1, random())) {
      int size = copies.points().size();
      int vectors = 0;
      int pairs = 0;
      while (pairs < Batch.MAX_PAIRS) {
        pairs += size - ++vectors;
      }
      FindLinks.Answer answer =
          copies.answer(new FindLinks(FIELD, WITHIN, all(copies), false)).orElseThrow();
      assertEquals(vectors, answer.clearances().length);
      assertEquals(pairs, answer.partners().size());
      assertTrue(copies.reserved() > 12L * pairs);
    }
  }

  public void testIdsComeInTheOrderOfTheShardsOwnDocuments() {
    List<Position> positions =
        randomSubsetOf(first.points()).stream().map(LocalShard.Point::position).sorted().toList();
    FetchIds fetch = new FetchIds(Documents.at(positions));
    assertEquals(
        positions.stream()
            .map(at -> new FetchIds.Id(LocalShard.id(at), LocalShard.routing(at)))
            .toList(),
        first.answer(fetch).orElseThrow().ids());
    assertTrue(first.reserved() >= 20L * positions.size());
    assertEquals(List.of(), second.answer(fetch).orElseThrow().ids());
  }

  public void testAnOlderNodeReadsTheIdsButItsOwnAnswerWithoutRoutingIsRefused()
      throws IOException {
    try (BytesStreamOutput newer = new BytesStreamOutput();
        BytesStreamOutput older = new BytesStreamOutput()) {
      new FetchIds.Answer(List.of(new FetchIds.Id("a", "acme"), new FetchIds.Id("b", null)))
          .writeTo(newer);
      assertEquals(List.of("a", "b"), newer.bytes().streamInput().readStringCollectionAsList());
      older.writeStringCollection(List.of("a", "b"));
      FetchIds fetch = new FetchIds(Documents.at(List.of()));
      IOException refusal =
          expectThrows(IOException.class, () -> fetch.readAnswer(older.bytes().streamInput()));
      assertTrue(refusal.getMessage(), refusal.getMessage().contains("an older Freshet"));
    }
  }

  public void testSearchesSkipAShardWithoutTheFieldAndStopWhenCancelled() {
    searches("other").forEach(step -> assertEquals(Optional.empty(), first.answer(step)));
    List<Step<?>> steps = searches(FIELD);
    first.cancel();
    steps.forEach(step -> expectThrows(TaskCancelledException.class, () -> first.answer(step)));
  }

  public void testAStepOfAnotherVersionIsRefusedByItsName() throws IOException {
    for (String name : List.of("describe", "v" + (WireVersions.CURRENT + 1) + "/describe")) {
      try (BytesStreamOutput out = new BytesStreamOutput()) {
        out.writeString(name);
        describe(FIELD).writeTo(out);
        IOException refusal =
            expectThrows(IOException.class, () -> PairSteps.ALL.read(out.bytes().streamInput()));
        assertTrue(
            refusal.getMessage(),
            refusal.getMessage().contains("[" + name + "] comes from another release"));
      }
    }
  }

  private List<Step<?>> searches(String field) {
    Batch batch = all(first);
    return Arrays.asList(
        new FindWithin(field, WITHIN, batch, false, Position.START, 10),
        new FindNearest(field, new Criterion.Nearest(1, Optional.empty(), true), batch, false),
        new FindLinks(field, WITHIN, batch, false));
  }

  private static Batch all(LocalShard shard) {
    return shard
        .answer(
            new ReadVectors(FIELD, Optional.empty(), new Position(shard.key(), 0), Batch.MAX_SIZE))
        .orElseThrow();
  }

  private static FindWithin within(LocalShard left, boolean self, Position resume, int limit) {
    return new FindWithin(FIELD, WITHIN, all(left), self, resume, limit);
  }

  private static LocalShard.Point point(LocalShard shard, int doc) {
    return shard.points().stream().filter(p -> p.position().doc() == doc).findAny().orElseThrow();
  }

  private static List<Found> found(Partners partners) {
    List<Found> found = new ArrayList<>();
    partners.forEach((left, doc, _) -> found.add(new Found(left, doc)));
    return found;
  }

  private static List<Found> bruteForce(
      LocalShard lefts, LocalShard rights, BiPredicate<Position, Position> wanted) {
    List<Found> found = new ArrayList<>();
    for (int i = 0; i < lefts.points().size(); i++) {
      LocalShard.Point left = lefts.points().get(i);
      for (LocalShard.Point right : rights.points()) {
        if (wanted.test(left.position(), right.position()) && left.distance(right) <= RADIUS) {
          found.add(new Found(i, right.position().doc()));
        }
      }
    }
    assertFalse(found.isEmpty());
    return found;
  }

  private static DescribeField describe(String field) {
    return new DescribeField(field, Optional.empty(), Optional.empty());
  }
}
