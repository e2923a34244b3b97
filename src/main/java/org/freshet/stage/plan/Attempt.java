package org.freshet.stage.plan;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.EnumMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.function.BooleanSupplier;
import java.util.function.IntPredicate;
import org.apache.lucene.search.TaskExecutor;
import org.apache.lucene.util.IOConsumer;
import org.freshet.quantize.Geometry;
import org.freshet.quantize.PreparedQuery;
import org.freshet.stage.SearchSpec;

/**
 * One search of all stages. They are divided into groups, which may run on different threads.
 * Groups exchange their bounds only between rounds, so no hit depends on which thread is faster.
 */
final class Attempt {
  private final SearchSpec spec;
  private final BooleanSupplier stop;
  private final List<StageGroup> groups = new ArrayList<>(1);

  /** By the places of the sources; null where nothing matches. */
  private final StageRun[] runs;

  Attempt(SearchSpec spec, float[] vector, List<Source> sources, BooleanSupplier stop) {
    this.spec = spec;
    this.stop = stop;
    this.runs = new StageRun[sources.size()];
    // Distances compare only within a geometry. A field nearly always has just one.
    for (Geometry geometry : Geometry.values()) {
      int[] places = new int[sources.size()];
      int[] sizes = new int[sources.size()];
      int count = 0;
      for (int place = 0; place < places.length; place++) {
        StagePool stage = sources.get(place).stage();
        places[count] = place;
        sizes[count] = stage.stage().weight(stage.size());
        count += stage.stage().geometry() == geometry ? 1 : 0;
      }
      if (count > 0) {
        PreparedQuery query = sources.get(places[0]).stage().prepare(vector);
        for (int[] members : Grouping.of(Arrays.copyOf(sizes, count))) {
          Arrays.setAll(members, i -> places[members[i]]);
          groups.add(new StageGroup(spec, query, sources, members, stop));
        }
      }
    }
  }

  /**
   * Searches, with the executor's threads if there are several groups.
   *
   * @param certain the sources in which nothing may be missed
   */
  void run(TaskExecutor executor, IntPredicate certain) throws IOException {
    round(executor, group -> group.start(certain));
    Map<Geometry, Least> cuts = new EnumMap<>(Geometry.class);
    for (StageGroup group : groups.size() > 1 ? groups : List.<StageGroup>of()) {
      GroupState state = group.state();
      state.bounds.estimates.offerTo(
          cuts.computeIfAbsent(state.query.geometry(), _ -> new Least(spec.cutRank(), false)));
    }
    round(
        executor,
        group -> {
          Least cut = cuts.get(group.state().query.geometry());
          group.finish(cut == null ? Float.POSITIVE_INFINITY : cut.last());
        });
    // Seldom any work, and so not worth a thread.
    for (boolean more = true; more && !stop.getAsBoolean(); ) {
      float minScore = minScore();
      more = false;
      for (StageGroup group : groups) {
        more |= group.review(minScore);
      }
    }

    groups.forEach(group -> group.runs().forEach(run -> runs[run.number()] = run));
  }

  private void round(TaskExecutor executor, IOConsumer<StageGroup> step) throws IOException {
    if (groups.size() == 1) {
      step.accept(groups.getFirst());
      return;
    }
    List<Callable<Void>> tasks = new ArrayList<>();
    for (StageGroup group : groups) {
      tasks.add(
          () -> {
            step.accept(group);
            return null;
          });
    }
    executor.invokeAll(tasks);
  }

  private float minScore() {
    if (groups.size() == 1) {
      return groups.getFirst().state().bounds.minScore();
    }
    Least scores = new Least(spec.k(), false);
    groups.forEach(group -> group.state().bounds.scores.offerTo(scores));
    return -scores.last();
  }

  /** The sources whose codes have turned out to be off by more than they seemed able to be. */
  BitSet disproved() {
    BitSet all = new BitSet();
    groups.forEach(group -> all.or(group.state().disproved));
    return all;
  }

  /** As {@link NearestSearch.Result#hits}. */
  List<Found> hits() throws IOException {
    float minScore = minScore();
    List<Found> hits = new ArrayList<>();
    groups.forEach(group -> hits.addAll(group.state().found));
    hits.removeIf(hit -> hit.most() < minScore);
    Ranking.sort(hits, spec.threshold(), hit -> runs[hit.source()].exactScore(hit.ord()));
    if (!groups.isEmpty() && groups.getFirst().state().nested) {
      Set<Long> parents = new HashSet<>();
      hits.removeIf(hit -> !parents.add(Found.key(hit.source(), hit.root())));
    }
    return spec.allTies() ? hits : hits.subList(0, Math.min(spec.k(), hits.size()));
  }

  /** Ends it, and adds what it did to the work of each source. */
  void close(Work[] work) {
    for (int source = 0; source < runs.length; source++) {
      if (runs[source] != null) {
        work[source] = work[source].then(runs[source].close());
      }
    }
  }
}
