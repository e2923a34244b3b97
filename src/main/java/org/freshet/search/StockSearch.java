package org.freshet.search;

import static org.apache.lucene.search.DocIdSetIterator.NO_MORE_DOCS;

import java.io.IOException;
import java.util.List;
import java.util.function.BooleanSupplier;
import org.apache.lucene.index.FloatVectorValues;
import org.apache.lucene.index.KnnVectorValues;
import org.apache.lucene.index.VectorSimilarityFunction;
import org.apache.lucene.search.AcceptDocs;
import org.apache.lucene.search.ConjunctionUtils;
import org.apache.lucene.search.DocIdSetIterator;
import org.apache.lucene.search.KnnCollector;
import org.apache.lucene.search.ScoreDoc;
import org.apache.lucene.search.TopKnnCollector;
import org.apache.lucene.search.knn.KnnSearchStrategy;
import org.apache.lucene.util.DocIdSetBuilder;
import org.freshet.quantize.Floats;
import org.freshet.stage.Goal;
import org.freshet.stage.Plan;
import org.freshet.stage.SearchSpec;
import org.freshet.stage.plan.Work;

/**
 * Searches a segment in another format than Freshet's through its own reader, and scores what that
 * finds from the floats.
 */
@SuppressWarnings("ArrayRecordComponent") // Never compared.
record StockSearch(String field, float[] vector, SearchSpec spec, BooleanSupplier stop) {
  /**
   * The first width for each hit, over the root of the misses that the goal allows. The second then
   * lies well above what the stock HNSW types need on WordNet and Fashion-MNIST.
   */
  private static final double WIDTH_FOR_RECALL = 0.7;

  /**
   * Nothing is known of such a graph or its codes, so a search for a recall is repeated, this much
   * wider each time, until that finds next to nothing new.
   */
  private static final int WIDENING = 3;

  /**
   * A wider search says something only if it compares this many times the vectors. A graph's does
   * twice as many or more. A format of lists may take its effort from elsewhere, and is then
   * scanned.
   */
  private static final double MIN_GROWTH = 1.5;

  /** Quantized formats need a few more than k for the floats to choose from. */
  private static final int MIN_WIDTH = 32;

  /** About how many vectors a graph compares for each candidate. */
  private static final int VISITS_FOR_EACH_CANDIDATE = 16;

  private static final int DOCS_BETWEEN_CHECKS = 256;

  Nearest run(Segment segment) throws IOException {
    FloatVectorValues vectors = segment.reader().getFloatVectorValues(field);
    AcceptDocs docs = vectors == null || vectors.size() == 0 ? null : segment.docs().get();
    if (docs == null || docs.cost() == 0) {
      return new Nearest(List.of(), List.of(Work.NONE));
    }
    int matches = Math.min(docs.cost(), vectors.size());
    long visits = 0;
    long rescored = 0;
    TopHits narrower = null;
    long narrowerVisits = 0;
    for (double width = width(); walks(width, visits, matches); width *= WIDENING) {
      KnnCollector nearest = collector((int) Math.min(width, matches), matches);
      segment.reader().searchNearestVectors(field, vector, nearest, docs);
      visits += nearest.visitedCount();
      DocIdSetBuilder found = new DocIdSetBuilder(segment.reader().maxDoc());
      for (ScoreDoc candidate : nearest.topDocs().scoreDocs) {
        found.grow(1).add(candidate.doc);
      }
      TopHits hits = new TopHits(spec);
      rescored += score(segment, vectors.copy(), found.build().iterator(), hits);
      boolean stuck =
          nearest.visitedCount() < MIN_GROWTH * narrowerVisits && spec.plans().contains(Plan.SCAN);
      if (stop.getAsBoolean()
          || (nearest.visitedCount() <= matches
              && hits.isFull()
              && !stuck
              && (width >= matches || suffice(hits, narrower)))) {
        return new Nearest(hits.hits(), List.of(new Work(Plan.INDEX, matches, visits, rescored)));
      } else if (width >= matches || stuck) {
        break;
      }
      narrower = hits;
      narrowerVisits = nearest.visitedCount();
    }
    TopHits hits = new TopHits(spec);
    long scored = score(segment, vectors, docs.iterator(), hits);
    Plan plan = visits + rescored > 0 ? Plan.INDEX_THEN_SCAN : Plan.SCAN;
    return new Nearest(hits.hits(), List.of(new Work(plan, matches, visits + scored, rescored)));
  }

  /** Whether one more search of the index, after so many visits, should cost less than a scan. */
  private boolean walks(double width, long visits, int matches) {
    double first = visits == 0 ? width * VISITS_FOR_EACH_CANDIDATE : visits;
    double inAll =
        visits == 0 && spec.goal() instanceof Goal.Width ? first : (1 + WIDENING) * first;
    return spec.plans().contains(Plan.INDEX)
        && (!spec.plans().contains(Plan.SCAN) || inAll < matches);
  }

  private KnnCollector collector(int width, int matches) {
    return new KnnCollector.Decorator(
        new TopKnnCollector(width, matches + 1, KnnSearchStrategy.Hnsw.DEFAULT)) {
      @Override
      public boolean earlyTerminated() {
        return super.earlyTerminated() || stop.getAsBoolean();
      }
    };
  }

  /** Whether k hits meet the goal, given those of the search before, if any. */
  private boolean suffice(TopHits hits, TopHits narrower) {
    if (!(spec.goal() instanceof Goal.Recall(float recall))) {
      return true;
    } else if (narrower == null) {
      return false;
    }
    long known = narrower.hits().stream().filter(hit -> hit.score() >= hits.minScore()).count();
    return known >= recall * spec.k();
  }

  private double width() {
    return Math.max(
        MIN_WIDTH,
        switch (spec.goal()) {
          case Goal.Recall(float recall) ->
              WIDTH_FOR_RECALL * Math.max(spec.k(), 10) / Math.sqrt(1 - recall);
          case Goal.Width(int candidates) -> candidates;
        });
  }

  /** Scores those of the documents that have a vector, and counts them. */
  private long score(
      Segment segment, FloatVectorValues vectors, DocIdSetIterator docs, TopHits hits)
      throws IOException {
    VectorSimilarityFunction similarity =
        segment.reader().getFieldInfos().fieldInfo(field).getVectorSimilarityFunction();
    KnnVectorValues.DocIndexIterator ords = vectors.iterator();
    DocIdSetIterator both = ConjunctionUtils.intersectIterators(List.of(ords, docs));
    long scored = 0;
    for (int doc = both.nextDoc(); doc != NO_MORE_DOCS; doc = both.nextDoc()) {
      if (++scored % DOCS_BETWEEN_CHECKS == 0 && stop.getAsBoolean()) {
        break;
      }
      float score = Floats.score(similarity, vector, vectors.vectorValue(ords.index()));
      if (hits.mayTake(score)) {
        hits.add(segment.hit(doc, score));
      }
    }
    return scored;
  }
}
