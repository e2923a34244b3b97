package org.freshet.stage.plan;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.atomic.AtomicInteger;
import org.apache.lucene.search.AcceptDocs;
import org.apache.lucene.search.TaskExecutor;
import org.apache.lucene.tests.util.LuceneTestCase;
import org.apache.lucene.util.FixedBitSet;
import org.freshet.quantize.DenseVector;
import org.freshet.stage.Goal;
import org.freshet.stage.Plan;

/** The loop over a shard's stages, on stages whose every distance is known. */
public class NearestSearchTests extends LuceneTestCase {
  private static final DenseVector ORIGIN = DenseVector.of(new float[] {0});
  private static final TaskExecutor CALLER = new TaskExecutor(Runnable::run);

  private final List<LineStage> stages = new ArrayList<>();
  private final List<Source> sources = new ArrayList<>();
  private final List<Float> accepted = new ArrayList<>();

  public void testNoisyCodesStillGiveTheTrueNearest() throws IOException {
    for (int i = random().nextInt(1, 8); i > 0; i--) {
      add(random().nextInt(1, 400), 0, random().nextFloat(3), random().nextDouble());
    }
    int k = random().nextInt(1, 40);
    assertExact(k, search(k, CALLER));
  }

  public void testAStageThatLiesFarAwayIsHardlySearched() throws IOException {
    add(500, 1000, 0.01f, 1);
    add(500, 0, 0.01f, 1);
    NearestSearch.Result result = search(10, CALLER);
    assertExact(10, result);
    assertEquals(0, result.work().getFirst().scored());
  }

  public void testManyStagesAreReRankedAsOne() throws IOException {
    for (int i = 0; i < 20; i++) {
      add(100, 0, 0, 1);
    }
    assertEquals(10, search(10, CALLER).work().stream().mapToLong(Work::rescored).sum());
  }

  public void testAnIndexThatGivesUpIsScannedAndNothingIsFoundTwice() throws IOException {
    add(300, 0, 1, 1);
    stages.getFirst().patience = 5;
    NearestSearch.Result result = search(10, CALLER);
    assertExact(10, result);
    assertEquals(Plan.INDEX_THEN_SCAN, result.work().getFirst().plan());
  }

  public void testLongScansUseThreadsAndFindTheSameWithThem() throws Exception {
    for (int i = 0; i < 3; i++) {
      add(Grouping.MIN_VECTORS, 0, 0.001f, 1);
      stages.getLast().patience = 3;
    }
    AtomicInteger tasks = new AtomicInteger();
    try (ExecutorService threads = Executors.newFixedThreadPool(2)) {
      NearestSearch.Result result =
          search(
              20,
              new TaskExecutor(
                  task -> {
                    tasks.incrementAndGet();
                    threads.execute(task);
                  }));
      assertExact(20, result);
      assertEquals(search(20, CALLER), result);
    }
    assertTrue(tasks.get() > 0);
  }

  public void testCodesThatAreWorseThanTheyAdmitAreScannedForCertain() throws IOException {
    add(400, 0, 50, 1);
    add(400, 1000, 0.01f, 1);
    stages.getFirst().admittedError = 0.01f;
    NearestSearch.Result result = search(10, CALLER);
    assertExact(10, result);
    assertEquals(Plan.INDEX_THEN_SCAN, result.work().getFirst().plan());
    assertEquals(Work.NONE, result.work().getLast());
  }

  public void testASearchThatIsStoppedMidwayHasTheBestHitsSoFar() throws IOException {
    add(5000, 0, 0.01f, 1);
    AtomicInteger polls = new AtomicInteger();
    NearestSearch.Result result =
        new NearestSearch(
                new SearchSpec(10, Goal.ofRecall(1)),
                ORIGIN,
                sources,
                () -> polls.incrementAndGet() > 6,
                CALLER)
            .run();
    int scored = (int) result.work().getFirst().scored();
    assertTrue(scored > 0 && scored < 5000);
    accepted.subList(scored, accepted.size()).clear();
    assertExact(10, result);
  }

  public void testAStoppedSearchDoesNoWork() throws IOException {
    add(300, 0, 1, 1);
    NearestSearch.Result result =
        new NearestSearch(
                new SearchSpec(5, Goal.ofRecall(0.9)), ORIGIN, sources, () -> true, CALLER)
            .run();
    assertEquals(new NearestSearch.Result(List.of(), List.of(Work.NONE)), result);
  }

  private void add(int size, float from, float error, double share) {
    float[] points = new float[size];
    FixedBitSet live = new FixedBitSet(size);
    for (int i = 0; i < size; i++) {
      points[i] = from + random().nextFloat(1, 100);
      if (random().nextDouble() < share) {
        live.set(i);
        accepted.add(points[i]);
      }
    }
    stages.add(new LineStage(random(), error, points));
    sources.add(
        new Source(
            sources.size(),
            stages.getLast().pool(),
            () -> AcceptDocs.fromLiveDocs(live, size),
            null));
  }

  private NearestSearch.Result search(int k, TaskExecutor executor) throws IOException {
    return new NearestSearch(
            new SearchSpec(k, Goal.ofRecall(0.95)), ORIGIN, sources, () -> false, executor)
        .run();
  }

  private void assertExact(int k, NearestSearch.Result result) {
    assertEquals(
        accepted.stream().sorted().limit(k).toList(),
        result.hits().stream()
            .map(hit -> stages.get(hit.source()).point(hit.ord()))
            .sorted()
            .toList());
  }
}
