package org.freshet.stage.plan;

import java.io.IOException;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BooleanSupplier;
import java.util.function.Predicate;
import org.apache.lucene.search.AcceptDocs;
import org.apache.lucene.search.TaskExecutor;
import org.freshet.Internal;
import org.freshet.quantize.DenseVector;
import org.freshet.quantize.Geometry;
import org.freshet.quantize.PreparedQuery;
import org.freshet.stage.Plan;
import org.freshet.stage.StageIndex;

/**
 * Searches any number of stages for the nearest vectors, as if they were one. Its steps run
 * forward:
 *
 * <ol>
 *   <li>Each stage counts its matches, and chooses a scan or its index.
 *   <li>The scans run, on several threads if they are long.
 *   <li>The indexes of each family are searched as one, by the {@link IndexLoop}.
 *   <li>Stages are scanned whose index gave up, or whose codes were off by more than they seemed.
 * </ol>
 *
 * <p>All steps feed one {@link TopK}, whose final scores give the only threshold. No step reads a
 * clock or a cache, so the same search of the same stages gives the same hits.
 */
@Internal
public final class NearestSearch {
  /**
   * What a search found and did.
   *
   * @param hits in the order of their floats, and one for each parent: k of them if so many match
   * @param work by the places of the sources
   */
  public record Result(List<Found> hits, List<Work> work) {}

  private final SearchSpec spec;
  private final DenseVector vector;
  private final List<Source> sources;
  private final BooleanSupplier stop;
  private final TaskExecutor executor;

  /** By the numbers of the sources; null where nothing matches. */
  private final StageSearch[] byNumber;

  private final TopK top;

  /**
   * A search.
   *
   * @param sources by ascending number
   * @param stop ends it early, with the hits so far
   */
  public NearestSearch(
      SearchSpec spec,
      DenseVector vector,
      List<Source> sources,
      BooleanSupplier stop,
      TaskExecutor executor) {
    this.spec = spec;
    this.vector = vector;
    this.sources = sources;
    this.stop = stop;
    this.executor = executor;
    this.byNumber = new StageSearch[sources.isEmpty() ? 0 : sources.getLast().number() + 1];
    this.top = new TopK(spec, hit -> byNumber[hit.source()].exactScore(hit.ord()));
  }

  /** Searches, once. */
  public Result run() throws IOException {
    List<StagePool> pools = new ArrayList<>(sources.size());
    sources.forEach(source -> pools.add(source.stage()));
    return StagePool.blamingDamage(pools, this::searchAll);
  }

  private Result searchAll() throws IOException {
    // Distances compare only within a geometry. A field nearly always has just one.
    for (Geometry geometry : Geometry.values()) {
      search(geometry);
    }
    List<Found> hits = top.hits();
    List<Work> work = new ArrayList<>(sources.size());
    for (Source source : sources) {
      StageSearch stage = byNumber[source.number()];
      work.add(stage == null ? Work.NONE : stage.close());
    }
    return new Result(hits, work);
  }

  private void search(Geometry geometry) throws IOException {
    PreparedQuery query = null;
    List<StageSearch> stages = new ArrayList<>();
    for (Source source : sources) {
      boolean wanted = source.stage().stage().geometry() == geometry && !stop.getAsBoolean();
      AcceptDocs docs = wanted ? source.docs().get() : null;
      if (docs != null) {
        query = query == null ? source.stage().prepare(vector) : query;
        byNumber[source.number()] = new StageSearch(stages.size(), spec, query, source, docs);
        stages.add(byNumber[source.number()]);
      }
    }
    if (stages.isEmpty()) {
      return;
    }
    long matches = plan(stages);
    Scorer scorer = new Scorer(spec, query, stages, top, stop);
    scan(those(stages, stage -> stage.plan() == Plan.SCAN), query, stages, scorer);
    searchIndexes(stages, matches, geometry, scorer);
    scorer.finish();
    // A scan of sign codes may ask for one of finer codes, and that for one by bounds that hold.
    for (int pass = 0; pass < 3 && (spec.plans().contains(Plan.SCAN) || !top.isFull()); pass++) {
      scan(those(stages, StageSearch::needsScan), query, stages, scorer);
      scorer.finish();
    }
  }

  /** Returns about how many vectors match. */
  private long plan(List<StageSearch> stages) throws IOException {
    double vectors = 0;
    for (StageSearch stage : stages) {
      vectors += stage.size();
    }
    double all = vectors;
    Grouping.run(
        executor,
        stages,
        stage -> stage.subset().isLazy() ? stage.size() : 0,
        group -> {
          for (StageSearch stage : group) {
            stage.count(stage.size() / all);
          }
          return group;
        });
    long matches = 0;
    for (StageSearch stage : stages) {
      matches += stage.subset().matches();
    }
    long allMatches = matches;
    Scans scans = new Scans(stages, stage -> stage.indexCost(allMatches));
    for (StageSearch stage : stages) {
      stage.choosePlan(stage.indexCost(matches), scans.cost(stage));
    }
    return matches;
  }

  private void searchIndexes(
      List<StageSearch> stages, long matches, Geometry geometry, Scorer scorer) throws IOException {
    Map<StageIndex.Family, List<StageSearch>> families = new LinkedHashMap<>();
    for (StageSearch stage : stages) {
      if (stage.plan() == Plan.INDEX || stage.plan() == Plan.INDEX_THEN_FILTER) {
        families.computeIfAbsent(stage.family(), _ -> new ArrayList<>()).add(stage);
      }
    }
    for (List<StageSearch> family : families.values()) {
      new FamilySearch(spec, family, scorer).run(matches, geometry, executor);
    }
  }

  private void scan(
      List<StageSearch> scanned, PreparedQuery query, List<StageSearch> stages, Scorer scorer)
      throws IOException {
    if (scanned.isEmpty() || stop.getAsBoolean()) {
      return;
    }
    List<Found> known = List.copyOf(top.hits());
    List<List<Found>> found =
        Grouping.run(
            executor,
            scanned,
            stage -> stage.subset().matches(),
            group -> {
              boolean alone = group.size() == scanned.size();
              Scorer own = alone ? scorer : new Scorer(spec, query, stages, top.fork(), stop);
              new Scans(group).run(own, known);
              if (alone) {
                return List.of();
              }
              own.finish();
              return own.top().hits();
            });
    for (List<Found> hits : found) {
      scorer.addAll(hits);
    }
  }

  private static List<StageSearch> those(List<StageSearch> stages, Predicate<StageSearch> test) {
    List<StageSearch> those = new ArrayList<>(stages);
    those.removeIf(test.negate());
    return those;
  }
}
