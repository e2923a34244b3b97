package org.freshet.elasticsearch.recall;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.NavigableMap;
import java.util.TreeMap;
import org.elasticsearch.tasks.TaskCancelledException;
import org.elasticsearch.test.ESTestCase;
import org.freshet.elasticsearch.common.job.Position;
import org.freshet.elasticsearch.common.job.ShardKey;
import org.freshet.elasticsearch.pairs.shard.LocalShard;
import org.freshet.elasticsearch.pairs.shard.LocalShard.Point;

/** The steps of a measurement, on a small Lucene index and over the wire. */
public class RecallStepsTests extends ESTestCase {
  private static final ShardKey KEY = new ShardKey("b", 0);
  private static final Numbering NUMBERING = new Numbering(List.of(new ShardKey("a", 0), KEY));

  private static long[] numbers(List<Point> points) {
    return points.stream().mapToLong(point -> NUMBERING.of(KEY, point.position().doc())).toArray();
  }

  public void testBatchesOfASampleTakeEachDocumentOnce() throws IOException {
    try (LocalShard shard = new LocalShard(KEY, 100, 5, random())) {
      List<Position> drawn = new ArrayList<>();
      NavigableMap<Draw, float[]> batch = new TreeMap<>();
      do {
        Draw after = batch.isEmpty() ? Draw.START : batch.lastKey();
        DrawSample step = new DrawSample(LocalShard.FIELD, after, 7);
        batch = new TreeMap<>(shard.answer(RecallRoute.STEPS, step).orElseThrow().vectors());
        batch.keySet().forEach(draw -> drawn.add(draw.position()));
      } while (batch.size() == 7);
      List<Position> all = shard.points().stream().map(Point::position).toList();
      assertNotEquals(all, drawn);
      assertEquals(all, drawn.stream().sorted().toList());
    }
  }

  public void testTheComparisonAgreesWithBruteForceAndCanBeCancelled() throws IOException {
    try (LocalShard shard = new LocalShard(KEY, 200, 1000, random())) {
      Point self = shard.points().get(20);
      List<Point> byDistance =
          shard.points().stream().sorted(Comparator.comparingDouble(self::distance)).toList();
      long[] best = numbers(byDistance.subList(1, 5));
      long[] withSelf = numbers(byDistance.subList(0, 4));
      long[] half = numbers(List.of(byDistance.get(1), byDistance.get(2), byDistance.getLast()));
      Probe probe = new Probe(self.vector(), withSelf[0]).with(List.of(best, withSelf, half));
      CompareAll step = new CompareAll(LocalShard.FIELD, 4, NUMBERING, List.of(probe));

      CompareAll.Answer answer = shard.answer(RecallRoute.STEPS, step).orElseThrow();
      assertEquals(shard.points().size(), answer.documents());
      Truth truth = answer.truths().getFirst();
      assertEquals(1, truth.recall(best, Closeness.DISTANCE), 0);
      assertEquals(0.75, truth.recall(withSelf, Closeness.DISTANCE), 0);
      assertEquals(0.5, truth.recall(half, Closeness.DISTANCE), 0);

      shard.cancel();
      expectThrows(TaskCancelledException.class, () -> shard.answer(RecallRoute.STEPS, step));
    }
  }
}
