package org.freshet.bench.stream;

import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import me.tongfei.progressbar.ProgressBar;
import org.apache.lucene.util.IOUtils;
import org.freshet.bench.contender.LuceneContender;
import org.freshet.bench.contender.LuceneLoad;
import org.freshet.bench.measure.Entrant;
import org.freshet.bench.measure.Pace;
import org.freshet.bench.measure.Race;
import org.freshet.bench.measure.SearchParameters;
import org.freshet.bench.run.Run;
import org.freshet.tools.data.Dataset;
import org.freshet.tools.io.Progress;

/** Takes every contender through one {@link Protocol}, round by round. */
final class StreamRace {
  /**
   * One contender after one round; round 0 is the load.
   *
   * @param recall with the settings that reached 0.95 after the load
   * @param wideRecall with those settings and at least {@link #WIDE} candidates
   * @param queriesPerSecond at a recall of 0.95; null in the rounds that are not timed
   * @param cpuSeconds of indexing and merging so far
   */
  record Point(
      String contender,
      int round,
      int segments,
      int candidates,
      double recall,
      double wideRecall,
      Double queriesPerSecond,
      double cpuSeconds) {}

  /** The recalls of a new load, as in a {@link Point}. */
  record Fresh(double recall, double wideRecall) {}

  /**
   * With fewer candidates, recall follows the number of segments: each gets more than its share.
   */
  static final int WIDE = 50;

  private static final double TARGET = 0.95;
  private static final int ROUNDS_BETWEEN_TIMINGS = 10;

  /** Contenders are tuned and timed on this many queries. Recall is judged on all. */
  private static final int TIMED_QUERIES = 300;

  private final Run run;
  private final Dataset data;
  private final Protocol protocol;
  private final List<Streamer> streamers = new ArrayList<>();
  private final List<SearchParameters> fixed = new ArrayList<>();
  private final List<Point> points = new ArrayList<>();

  StreamRace(Run run, Dataset data, Protocol protocol) {
    this.run = run;
    this.data = data;
    this.protocol = protocol;
  }

  List<Point> run(List<LuceneContender> contenders, int rounds) throws IOException {
    try (ProgressBar bar = Progress.bar("Stream, " + protocol.name(), contenders.size() + rounds)) {
      for (LuceneContender contender : contenders) {
        streamers.add(new Streamer(run, contender, data, true));
        streamers.getLast().load(protocol.live(), LuceneLoad.docsARefresh(data.size()));
        bar.step();
      }
      measure(0, true);
      for (int round = 1; round <= rounds; round++) {
        Protocol.Round change = protocol.next();
        for (Streamer streamer : streamers) {
          streamer.change(change.deleted(), change.added());
        }
        measure(round, round % ROUNDS_BETWEEN_TIMINGS == 0 || round == rounds);
        bar.step();
      }
      return points;
    } finally {
      IOUtils.close(streamers);
    }
  }

  /** The recall, with its settings in the stream, of a contender that loads what is live now. */
  Fresh fresh(int contender) throws IOException {
    try (Streamer fresh = new Streamer(run, streamers.get(contender).contender(), data, true)) {
      fresh.load(protocol.live(), LuceneLoad.docsARefresh(data.size()));
      fresh.open(protocol.queries(SearchParameters.K));
      return new Fresh(fresh.recall(fixed.get(contender)), fresh.recall(wide(contender)));
    }
  }

  private SearchParameters wide(int contender) {
    return fixed.get(contender).withCandidates(Math.max(WIDE, fixed.get(contender).candidates()));
  }

  private void measure(int round, boolean timed) throws IOException {
    Dataset judged = protocol.queries(SearchParameters.K);
    List<Race.Result> results = timed ? race(judged.firstQueries(TIMED_QUERIES), round) : null;
    for (int i = 0; i < streamers.size(); i++) {
      Streamer streamer = streamers.get(i);
      boolean reached = timed && results.get(i).reached();
      if (round == 0) {
        if (!reached) {
          throw new IOException(streamer.contender().name() + " does not reach recall " + TARGET);
        }
        fixed.add(results.get(i).workload().high());
      }
      points.add(
          new Point(
              streamer.contender().name(),
              round,
              streamer.open(judged),
              fixed.get(i).candidates(),
              streamer.recall(fixed.get(i)),
              streamer.recall(wide(i)),
              reached ? results.get(i).rates().median() : null,
              streamer.cpuSeconds()));
    }
  }

  private List<Race.Result> race(Dataset judged, int round) throws IOException {
    Pace pace = run.options().pace();
    if (round > 0) {
      pace = new Pace(Duration.ZERO, pace.sample(), pace.rounds(), pace.heats());
    }
    List<Entrant> entrants = new ArrayList<>();
    for (Streamer streamer : streamers) {
      streamer.open(judged);
      entrants.add(streamer.entrant(pace));
    }
    return Race.run(entrants, TARGET, 1, pace.rounds());
  }
}
