package org.freshet.bench.range;

import java.io.IOException;
import java.time.Duration;
import java.util.BitSet;
import java.util.List;
import java.util.function.IntConsumer;
import org.apache.lucene.index.LeafReaderContext;
import org.apache.lucene.search.BulkScorer;
import org.apache.lucene.search.DocIdSetIterator;
import org.apache.lucene.search.IndexSearcher;
import org.apache.lucene.search.LeafCollector;
import org.apache.lucene.search.Query;
import org.apache.lucene.search.Scorable;
import org.apache.lucene.search.ScoreMode;
import org.apache.lucene.search.Weight;
import org.freshet.bench.measure.Pace;
import org.freshet.bench.measure.Samples;

/** Ways to answer the same queries, timed side by side in this JVM. */
record Lanes(int queries, List<Lane> lanes) {
  /** Answers a query, and tells {@code matches} each document. */
  interface Lane {
    void run(int query, IntConsumer matches) throws IOException;
  }

  /** Hands over every document that scores at least {@code least}, having asked for its score. */
  static void collect(IndexSearcher searcher, Query query, float least, IntConsumer matches)
      throws IOException {
    Weight weight = searcher.createWeight(searcher.rewrite(query), ScoreMode.COMPLETE, 1);
    for (LeafReaderContext segment : searcher.getLeafContexts()) {
      BulkScorer scorer = weight.bulkScorer(segment);
      if (scorer == null) {
        continue;
      }
      scorer.score(
          new LeafCollector() {
            private Scorable scores;

            @Override
            public void setScorer(Scorable scorable) {
              scores = scorable;
            }

            @Override
            public void collect(int doc) throws IOException {
              if (scores.score() >= least) {
                matches.accept(segment.docBase + doc);
              }
            }
          },
          null,
          0,
          DocIdSetIterator.NO_MORE_DOCS);
    }
  }

  /** What a lane matches for a query. */
  BitSet matches(int lane, int query) throws IOException {
    BitSet docs = new BitSet();
    lanes.get(lane).run(query, docs::set);
    return docs;
  }

  /** Each lane's microseconds a query. A timing is whole passes over the queries. */
  List<Samples> time(Pace pace) throws IOException {
    for (Lane lane : lanes) {
      microseconds(lane, pace.warmUp());
    }
    return Samples.interleaved(lanes, pace.rounds(), lane -> microseconds(lane, pace.sample()));
  }

  private double microseconds(Lane lane, Duration atLeast) throws IOException {
    BitSet sink = new BitSet();
    long start = System.nanoTime();
    long done = 0;
    do {
      for (int query = 0; query < queries; query++) {
        lane.run(query, sink::set);
      }
      done += queries;
    } while (System.nanoTime() - start < atLeast.toNanos());
    return (System.nanoTime() - start) / 1e3 / done;
  }
}
