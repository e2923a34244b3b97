package org.freshet.stage.plan;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.function.BooleanSupplier;
import java.util.function.IntPredicate;
import org.apache.lucene.search.AcceptDocs;
import org.apache.lucene.util.LongHeap;
import org.apache.lucene.util.NumericUtils;
import org.freshet.quantize.PreparedQuery;
import org.freshet.stage.SearchSpec;
import org.freshet.stage.SegmentSearch;

/**
 * The loop over the stages that one thread searches together. It gives each piece of work to the
 * most promising of them, under the bounds that they share.
 */
final class StageGroup {
  /**
   * The cut may fall short of the last result's final distance by this share. Precise codes are off
   * by about a quarter of it on WordNet and Fashion-MNIST.
   */
  private static final float SHORTFALL = 0.02f;

  /** A deferred filter leaves enough nominees unless their number is this many deviations short. */
  private static final double ENOUGH = 2.5;

  private final GroupState state;
  private final List<Source> sources;
  private final int[] members;
  private final List<StageRun> runs = new ArrayList<>();
  private final Reranker reranker;

  /** The runs that have work to do, by their promise and then their place. */
  private final LongHeap queue;

  /** A group of the sources at the places {@code members}, which share the query's geometry. */
  StageGroup(
      SearchSpec spec,
      PreparedQuery query,
      List<Source> sources,
      int[] members,
      BooleanSupplier stop) {
    this.state = new GroupState(spec, query, sources.get(members[0]).parents() != null, stop);
    this.sources = sources;
    this.members = members;
    this.reranker = new Reranker(state, runs);
    this.queue = new LongHeap(members.length);
  }

  GroupState state() {
    return state;
  }

  /**
   * Plans each stage, and does the work that no bound could save.
   *
   * @param certain the sources in which nothing may be missed
   */
  void start(IntPredicate certain) throws IOException {
    long vectors = 0;
    for (int member : members) {
      vectors += sources.get(member).stage().size();
    }
    long matches = 0;
    double deferredSelectivity = Double.POSITIVE_INFINITY;
    boolean stopped = state.stop.getAsBoolean();
    for (int i = 0; i < members.length && !stopped; i++) {
      Source source = sources.get(members[i]);
      AcceptDocs docs = source.docs().get();
      if (docs != null) {
        StageRun run =
            new StageRun(state, runs.size(), members[i], source, docs, certain.test(members[i]));
        runs.add(run);
        matches += run.count((double) source.stage().size() / vectors);
        if (run.isDeferred()) {
          deferredSelectivity = Math.min(deferredSelectivity, run.selectivity());
        }
      }
    }
    if (deferredSelectivity <= 1) {
      int rank = state.spec.cutRank();
      // A sample that all passes does not show that all do.
      double wanted =
          (rank + ENOUGH * Math.sqrt(rank * (1.05 - deferredSelectivity))) / deferredSelectivity;
      state.unchecked = new Least((int) Math.ceil(wanted), state.nested);
    }
    for (StageRun run : runs) {
      run.plan(matches);
    }
    enqueueAll();
    work(SegmentSearch.UNAVOIDABLE);
  }

  /** Does the rest of the work under a cut that all groups have reached, and re-ranks. */
  void finish(float cut) throws IOException {
    state.bounds.lowerCut(cut);
    work(Float.POSITIVE_INFINITY);
    if (state.unchecked != null) {
      checkDeferred();
      enqueueAll();
      work(Float.POSITIVE_INFINITY);
    }
    reranker.finish();
  }

  private void checkDeferred() throws IOException {
    float within = state.unchecked.last() + 2 * state.bounds.margin();
    state.unchecked = null;
    for (StageRun run : runs) {
      if (run.isDeferred()) {
        run.check(within);
      }
    }
    for (StageRun run : runs) {
      if (run.isDeferred()) {
        run.settle();
      }
    }
  }

  /**
   * Goes on if the final scores show that the estimates had ended the search too early.
   *
   * @param minScore that of the last result of all groups
   * @return whether it did
   */
  boolean review(float minScore) throws IOException {
    state.bounds.reached(minScore);
    float distance = state.bounds.scored();
    float least = distance * (distance > 0 ? 1 - SHORTFALL : 1 + SHORTFALL);
    state.bounds.setFloor(Math.max(least, reranker.blurredUpTo()));
    long before = scored();
    enqueueAll();
    work(Float.POSITIVE_INFINITY);
    reranker.finish();
    return scored() > before;
  }

  private long scored() {
    long scored = 0;
    for (StageRun run : runs) {
      scored += run.scored();
    }
    return scored;
  }

  private void enqueueAll() {
    queue.clear();
    for (int place = 0; place < runs.size(); place++) {
      if (!runs.get(place).isSkipped()) {
        enqueue(place);
      }
    }
  }

  private void enqueue(int place) {
    queue.push(((long) NumericUtils.floatToSortableInt(runs.get(place).promise()) << 32) | place);
  }

  private float bestPromise() {
    return queue.size() == 0
        ? Float.POSITIVE_INFINITY
        : NumericUtils.sortableIntToFloat((int) (queue.top() >> 32));
  }

  private void work(float worstPromise) throws IOException {
    while (queue.size() > 0 && bestPromise() <= worstPromise && !state.stop.getAsBoolean()) {
      int place = (int) queue.pop();
      if (runs.get(place).advance(bestPromise())) {
        enqueue(place);
      }
      reranker.thin();
    }
    for (StageRun run : runs) {
      run.checkLate();
    }
  }

  /** Its runs, which are to be closed. */
  List<StageRun> runs() {
    return runs;
  }
}
