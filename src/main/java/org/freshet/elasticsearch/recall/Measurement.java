package org.freshet.elasticsearch.recall;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import org.freshet.elasticsearch.common.job.JobTask;
import org.freshet.elasticsearch.common.job.PointInTime;
import org.freshet.elasticsearch.common.job.Position;

/** Takes a request's queries through its settings and the exact comparison, a batch at a time. */
final class Measurement {
  /** Chosen, not fitted: this many queries stay in a core's cache while the vectors pass by. */
  private static final int MAX_BATCH = 128;

  /** Chosen, not fitted: what a batch's hits and the shards' answers may take on this node. */
  private static final long BATCH_BYTES = 16 << 20;

  private final RecallRequest request;
  private final PointInTime view;
  private final JobTask task;
  private final Subject subject;
  private final List<Setting> settings;
  private final List<Tally> tallies;
  private Draw lastDrawn = Draw.START;
  private int taken;
  private int judged;
  private long documents;

  /** Throws if the request does not fit the field. */
  Measurement(RecallRequest request, PointInTime view, JobTask task, Subject subject) {
    subject.check(request.vectors());
    this.request = request;
    this.view = view;
    this.task = task;
    this.subject = subject;
    this.settings = request.settingsOrDefaults();
    this.tallies = settings.stream().map(Tally::new).toList();
  }

  /** How many queries go into one batch. It shrinks as a query's hits and answers grow. */
  static int batchSize(int k, int settings, int shards, int length) {
    long hits = (long) k * settings * CompareAll.HIT_BYTES;
    long answers = shards * ((long) k * (Float.BYTES + Long.BYTES) + (long) length * Float.BYTES);
    return Math.clamp(BATCH_BYTES / (hits + answers), 1, MAX_BATCH);
  }

  Report run() {
    int shards = subject.numbering().shards().size();
    int size = batchSize(request.k(), settings.size(), shards, subject.length());
    while (taken < request.queries()) {
      int wanted = Math.min(size, request.queries() - taken);
      List<Probe> batch = request.sample() > 0 ? draw(wanted) : given(wanted);
      if (!batch.isEmpty()) {
        judge(batch, search(batch));
      }
      taken += batch.size();
      task.advance((double) taken / request.queries(), batch.size());
      if (batch.size() < wanted || documents == 0) {
        break;
      }
    }
    return new Report(judged, documents, tallies);
  }

  private List<Probe> given(int count) {
    return request.vectors().subList(taken, taken + count).stream()
        .map(vector -> new Probe(vector, Numbering.NONE))
        .toList();
  }

  private List<Probe> draw(int count) {
    NavigableMap<Draw, float[]> all = new TreeMap<>();
    view.run(new DrawSample(request.field(), lastDrawn, count), request.filter())
        .values()
        .forEach(answer -> all.putAll(answer.vectors()));
    List<Probe> probes = new ArrayList<>();
    while (probes.size() < count && !all.isEmpty()) {
      Map.Entry<Draw, float[]> next = all.pollFirstEntry();
      lastDrawn = next.getKey();
      Position own = lastDrawn.position();
      probes.add(new Probe(next.getValue(), subject.numbering().of(own.shard(), own.doc())));
    }
    return probes;
  }

  /**
   * The results by query and setting. Every search runs twice, and the first pass only warms the
   * caches. The settings take turns, so that a change in the node's load is shared among them, and
   * each starts at another query, so that none finds its data left in the processor by the last.
   */
  private TimedSearch.Result[][] search(List<Probe> batch) {
    TimedSearch search = new TimedSearch(request, view, subject);
    TimedSearch.Result[][] results = new TimedSearch.Result[batch.size()][settings.size()];
    for (int turn = 0; turn < 2 * batch.size(); turn++) {
      for (int setting = 0; setting < settings.size(); setting++) {
        int query = (turn + setting * batch.size() / settings.size()) % batch.size();
        results[query][setting] = search.run(settings.get(setting), batch.get(query));
      }
    }
    return results;
  }

  private void judge(List<Probe> batch, TimedSearch.Result[][] results) {
    List<Probe> probes = new ArrayList<>();
    for (int query = 0; query < batch.size(); query++) {
      probes.add(batch.get(query).with(Arrays.stream(results[query]).map(r -> r.hits).toList()));
    }
    CompareAll step = new CompareAll(request.field(), request.k(), subject.numbering(), probes);
    Collection<CompareAll.Answer> answers = view.run(step, request.filter()).values();
    documents = answers.stream().mapToLong(CompareAll.Answer::documents).sum();
    Closeness closeness = Closeness.of(subject.field());
    for (int query = 0; query < batch.size(); query++) {
      Truth truth = new Truth(request.k());
      for (CompareAll.Answer answer : answers) {
        truth.add(answer.truths().get(query));
      }
      if (truth.isEmpty()) {
        continue;
      }
      judged++;
      for (int setting = 0; setting < settings.size(); setting++) {
        TimedSearch.Result result = results[query][setting];
        tallies.get(setting).add(truth.recall(result.hits, closeness), result.nanos);
      }
    }
  }
}
