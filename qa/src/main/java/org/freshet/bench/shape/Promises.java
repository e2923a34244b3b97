package org.freshet.bench.shape;

import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.apache.commons.math3.stat.descriptive.SummaryStatistics;
import org.apache.lucene.search.BooleanClause.Occur;
import org.apache.lucene.search.BooleanQuery;
import org.apache.lucene.search.IndexSearcher;
import org.apache.lucene.search.Query;
import org.apache.lucene.search.ScoreDoc;
import org.freshet.search.Effort;
import org.freshet.search.Metric;
import org.freshet.search.PairSearch;
import org.freshet.search.Radius;
import org.freshet.search.SubsetKnnQuery;
import org.freshet.search.Target;
import org.freshet.search.VectorRangeQuery;

/** Measures on one corpus each thing that the manual promises of recall. */
public final class Promises {
  /** How far below its target a recall may be, beyond its sampling error. */
  private static final double TOLERANCE = 0.01;

  /** Of some thousand measurements that just keep their promise, one is so far short by chance. */
  private static final double STANDARD_ERRORS = 3;

  private static final int DEPTH = 100;

  /**
   * One promise and what became of it.
   *
   * @param least the least mean recall that keeps it
   * @param share the vectors that a search compared, as a share of all; 0 if it is not known
   */
  public record Outcome(String what, double least, double recall, double error, double share) {
    /** Whether the recall is enough, or short by no more than chance explains. */
    public boolean isKept() {
      return recall + (least == 1 ? 0 : STANDARD_ERRORS * error) >= least - 1e-9;
    }

    @Override
    public String toString() {
      return String.format(Locale.ROOT, "%s: %.3f for %.2f", what, recall, least);
    }
  }

  private interface Recall {
    double of(int query) throws IOException;
  }

  private final Corpus corpus;
  private final CorpusIndex index;
  private final IndexSearcher searcher;
  private final float[][] best;
  private long comparisons;

  /** For a corpus and its index. */
  public Promises(Corpus corpus, CorpusIndex index) {
    this.corpus = corpus;
    this.index = index;
    this.searcher = index.searcher();
    this.best = new float[corpus.queries().length][];
    Arrays.setAll(best, query -> corpus.bestScores(corpus.queries()[query], DEPTH));
  }

  /** All of them. The first is that of the default search. */
  public List<Outcome> all() throws IOException {
    return List.of(
        nearest(10, 0.95f),
        nearest(10, 0.9f),
        nearest(10, 0.99f),
        nearest(1, 0.95f),
        nearest(DEPTH, 0.95f),
        range(3),
        range(30),
        joinOfNearest(),
        copiesByNearest(),
        copiesByJoin());
  }

  /** That of {@code subset_knn} with a target. */
  public Outcome nearest(int k, float target) throws IOException {
    Effort effort = new Effort.TargetRecall(target);
    return measure(
        "k " + k + " at " + target, target - TOLERANCE, query -> recall(query, k, effort));
  }

  /** The recall of {@code knn}, which promises none, beside one that is hoped for. */
  public Outcome candidates(int k, int count, double hoped) throws IOException {
    Effort effort = new Effort.Candidates(count);
    return measure(count + " candidates", hoped, query -> recall(query, k, effort));
  }

  private double recall(int query, int k, Effort effort) throws IOException {
    float[] vector = corpus.queries()[query];
    Query found = searcher.rewrite(index.nearest(vector, k).effort(effort).build());
    comparisons += SubsetKnnQuery.comparisons(found);
    return corpus.recall(vector, best[query], k, searcher.search(found, k).scoreDocs);
  }

  /** That of ranges which each hold about so many documents. */
  public Outcome range(int count) throws IOException {
    return measure(
        "range of " + count,
        0.99 - TOLERANCE,
        query -> {
          if (best[query].length == 0) {
            return 1;
          }
          Radius radius = reaching(best[query][Math.min(count, best[query].length) - 1]);
          int all = within(corpus.queries()[query], radius, true);
          return all == 0 ? 1 : (double) within(corpus.queries()[query], radius, false) / all;
        });
  }

  private int within(float[] vector, Radius radius, boolean exact) throws IOException {
    BooleanQuery.Builder both = new BooleanQuery.Builder();
    both.add(new VectorRangeQuery(target(vector), radius, exact), Occur.MUST);
    if (index.filter() != null) {
      both.add(index.filter(), Occur.FILTER);
    }
    return searcher.count(both.build());
  }

  private Outcome joinOfNearest() throws IOException {
    PairSearch pairs = pairs();
    Radius everything = Radius.everything(reaching(1).metric());
    return measure(
        "join of 3",
        0.99 - TOLERANCE,
        query -> {
          float[] vector = corpus.queries()[query];
          List<ScoreDoc> hits = pairs.nearest(List.of(target(vector)), 3, everything, -1);
          return corpus.recall(vector, best[query], 3, hits.toArray(ScoreDoc[]::new));
        });
  }

  /** A stored vector, as the query, is among the hits unless all are at least as good. */
  public Outcome copiesByNearest() throws IOException {
    int[] stored = storedSample();
    return measure(
        "copies by subset_knn",
        1,
        query -> {
          float[] vector = corpus.vectors()[stored[query]];
          float own = corpus.score(vector, stored[query]);
          ScoreDoc[] hits = searcher.search(index.nearest(vector, 1).build(), 1).scoreDocs;
          return corpus.recall(vector, new float[] {own}, 1, hits);
        });
  }

  /** The narrowest join that should pair a stored vector with itself does. */
  public Outcome copiesByJoin() throws IOException {
    int[] stored = storedSample();
    PairSearch pairs = pairs();
    return measure(
        "copies by a join",
        1,
        query -> {
          int id = stored[query];
          float[] vector = corpus.vectors()[id];
          boolean[] found = {false};
          Radius radius = reaching(corpus.score(vector, id) * (1 - 1e-6f));
          pairs.within(
              List.of(target(vector)),
              radius,
              0,
              (doc, _) -> {
                found[0] = doc == id;
                return doc < id;
              });
          return found[0] ? 1 : 0;
        });
  }

  private int[] storedSample() {
    int[] matches = IntStream.range(0, corpus.vectors().length).filter(corpus::matches).toArray();
    return new SplittableRandom(matches.length)
        .ints(best.length, 0, matches.length)
        .map(place -> matches[place])
        .toArray();
  }

  private PairSearch pairs() throws IOException {
    return new PairSearch(searcher, index.filter(), null, false, () -> {});
  }

  private static Target target(float[] vector) {
    return Target.dense(CorpusIndex.FIELD, vector);
  }

  /** The radius at which a vector has about this score. */
  private Radius reaching(float score) {
    float product = Math.clamp(2 * score - 1, -1, 1);
    return switch (corpus.similarity()) {
      case EUCLIDEAN -> new Radius(Metric.L2_NORM, (float) Math.sqrt(1 / (double) score - 1));
      case COSINE -> new Radius(Metric.COSINE, product);
      case DOT_PRODUCT -> new Radius(Metric.DOT_PRODUCT, product);
      case MAXIMUM_INNER_PRODUCT ->
          new Radius(Metric.MAX_INNER_PRODUCT, score < 1 ? 1 - 1 / score : score - 1);
    };
  }

  private Outcome measure(String what, double least, Recall recall) throws IOException {
    comparisons = 0;
    SummaryStatistics recalls = new SummaryStatistics();
    for (int query = 0; query < best.length; query++) {
      recalls.addValue(recall.of(query));
    }
    return new Outcome(
        what,
        least,
        recalls.getMean(),
        recalls.getStandardDeviation() / Math.sqrt(best.length),
        (double) comparisons / best.length / corpus.vectors().length);
  }
}
