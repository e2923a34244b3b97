package org.freshet.search;

import static org.apache.lucene.search.DocIdSetIterator.NO_MORE_DOCS;

import java.io.IOException;
import java.util.List;
import java.util.function.BooleanSupplier;
import org.apache.lucene.codecs.perfield.PerFieldKnnVectorsFormat;
import org.apache.lucene.index.FieldInfo;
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
import org.freshet.quantize.DenseVector;
import org.freshet.stage.Goal;
import org.freshet.stage.Plan;
import org.freshet.stage.plan.Factors;
import org.freshet.stage.plan.Found;
import org.freshet.stage.plan.SearchSpec;
import org.freshet.stage.plan.TopK;
import org.freshet.stage.plan.Work;

/**
 * Searches a segment in another format than Freshet's through its own reader, and scores what that
 * finds from the raw vectors.
 */
record StockSearch(String field, DenseVector vector, SearchSpec spec, BooleanSupplier stop) {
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

  /** Quantized formats need a few more than k for the floats to choose from. */
  private static final int MIN_WIDTH = 32;

  /** About how many vectors a graph compares for each candidate. */
  private static final int VISITS_FOR_EACH_CANDIDATE = 16;

  private static final int DOCS_BETWEEN_CHECKS = 256;

  /** Adds the best of a segment, which has this place among those searched, to {@code top}. */
  Work run(int place, Segment segment, TopK top) throws IOException {
    KnnVectorValues vectors = vector.valuesIn(segment.reader(), field);
    AcceptDocs docs = vectors == null || vectors.size() == 0 ? null : segment.docs().get();
    if (docs == null || docs.cost() == 0) {
      return Work.NONE;
    }
    int matches = Math.min(docs.cost(), vectors.size());
    long visits = 0;
    long rescored = 0;
    List<Found> narrower = List.of();
    // A graph leads to the nearest, and knows nothing of factors.
    boolean graph = hasGraph(segment) && segment.factors().equals(Factors.NONE);
    for (double width = width(); graph && walks(width, visits, matches); width *= WIDENING) {
      KnnCollector nearest = collector((int) Math.min(width, matches), matches);
      vector.search(segment.reader(), field, nearest, docs);
      visits += nearest.visitedCount();
      DocIdSetBuilder found = new DocIdSetBuilder(segment.reader().maxDoc());
      for (ScoreDoc candidate : nearest.topDocs().scoreDocs) {
        found.grow(1).add(candidate.doc);
      }
      TopK hits = new TopK(spec);
      rescored += score(place, segment, found.build().iterator(), hits);
      boolean done =
          nearest.visitedCount() <= matches
              && hits.isFull()
              && (width >= matches || suffice(hits, narrower));
      if (done || stop.getAsBoolean()) {
        // A search that was cut short may have found less than the one before it.
        for (Found hit : done || narrower.isEmpty() ? hits.hits() : narrower) {
          top.add(hit);
        }
        return new Work(Plan.INDEX, matches, visits, rescored);
      } else if (width >= matches) {
        break;
      }
      narrower = hits.hits();
    }
    long scored = score(place, segment, docs.iterator(), top);
    Plan plan = visits + rescored > 0 ? Plan.INDEX_THEN_SCAN : Plan.SCAN;
    return new Work(plan, matches, visits + scored, rescored);
  }

  /**
   * Only a graph is known to take a plain query, and to find more with a wider collector. Other
   * formats may expect a query that their own search has transformed, as {@code bbq_disk} does.
   */
  private boolean hasGraph(Segment segment) {
    FieldInfo info = segment.reader().getFieldInfos().fieldInfo(field);
    String format = info.getAttribute(PerFieldKnnVectorsFormat.PER_FIELD_FORMAT_KEY);
    return format != null && format.contains("Hnsw");
  }

  /** Whether one more search of the index, after so many visits, should cost less than a scan. */
  private boolean walks(double width, long visits, int matches) {
    double first = visits == 0 ? width * VISITS_FOR_EACH_CANDIDATE : visits;
    double inAll = visits == 0 && spec.goal().hasBudget() ? first : (1 + WIDENING) * first;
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
  private boolean suffice(TopK hits, List<Found> narrower) {
    long known = narrower.stream().filter(hit -> hit.score() >= hits.minScore()).count();
    return spec.goal().hasBudget() || known >= (1 - spec.goal().misses()) * spec.k() - 1e-4;
  }

  private double width() {
    Goal goal = spec.goal();
    return Math.max(
        MIN_WIDTH,
        goal.hasBudget()
            ? goal.candidates()
            : WIDTH_FOR_RECALL * Math.max(spec.k(), 10) / Math.sqrt(goal.misses()));
  }

  /** Scores those of the documents that have a vector, and counts them. */
  private long score(int place, Segment segment, DocIdSetIterator docs, TopK hits)
      throws IOException {
    KnnVectorValues vectors = vector.valuesIn(segment.reader(), field);
    VectorSimilarityFunction similarity =
        segment.reader().getFieldInfos().fieldInfo(field).getVectorSimilarityFunction();
    KnnVectorValues.DocIndexIterator ords = vectors.iterator();
    DocIdSetIterator both = ConjunctionUtils.intersectIterators(List.of(ords, docs));
    long scored = 0;
    for (int doc = both.nextDoc(); doc != NO_MORE_DOCS; doc = both.nextDoc()) {
      if (++scored % DOCS_BETWEEN_CHECKS == 0 && stop.getAsBoolean()) {
        break;
      }
      float score = vector.score(similarity, vectors, ords.index());
      score = hits.competes(score) ? segment.factors().apply(doc, score) : score;
      if (hits.competes(score)) {
        hits.add(segment.found(place, doc, score));
      }
    }
    return scored;
  }
}
