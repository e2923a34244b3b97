package org.freshet.search;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.BooleanSupplier;
import java.util.function.IntFunction;
import org.apache.lucene.index.FieldInfo;
import org.apache.lucene.index.FloatVectorValues;
import org.apache.lucene.index.KnnVectorValues;
import org.apache.lucene.index.LeafReader;
import org.apache.lucene.index.VectorSimilarityFunction;
import org.apache.lucene.search.DocIdSetIterator;
import org.apache.lucene.search.TaskExecutor;
import org.freshet.codec.StageHandshake;
import org.freshet.quantize.Floats;
import org.freshet.stage.plan.Found;
import org.freshet.stage.plan.NearestSearch;
import org.freshet.stage.plan.RangeSearch;
import org.freshet.stage.plan.SearchSpec;
import org.freshet.stage.plan.Source;
import org.freshet.stage.plan.StagePool;
import org.freshet.stage.plan.StageRange;
import org.freshet.stage.plan.TopK;
import org.freshet.stage.plan.Work;

/** A float vector, which is searched for in the stages of the segments. */
final class DenseTarget extends Target {
  private final float[] vector;

  DenseTarget(String field, float[] vector) {
    super(field);
    this.vector = vector;
  }

  @Override
  boolean allows(Metric metric) {
    return !metric.isSparse();
  }

  @Override
  boolean hasField(LeafReader segment) {
    FieldInfo info = segment.getFieldInfos().fieldInfo(field);
    return info != null && info.hasVectorValues();
  }

  @Override
  Comparison compare(LeafReader segment) throws IOException {
    FloatVectorValues vectors = hasField(segment) ? segment.getFloatVectorValues(field) : null;
    if (vectors == null || vectors.size() == 0) {
      return null;
    }
    FieldInfo info = segment.getFieldInfos().fieldInfo(field);
    StageHandshake.checkQuery(info, vector);
    return new FloatComparison(vectors, info.getVectorSimilarityFunction());
  }

  @Override
  Nearest nearest(
      SearchSpec spec, List<Segment> segments, BooleanSupplier stop, TaskExecutor executor)
      throws IOException {
    List<Source> sources = new ArrayList<>(segments.size());
    Work[] work = new Work[segments.size()];
    TopK top = new TopK(spec);
    for (int place = 0; place < work.length; place++) {
      Segment segment = segments.get(place);
      FieldInfo info = segment.reader().getFieldInfos().fieldInfo(field);
      // The segments of a MultiReader need not agree on a field's dimensions.
      if (place == 0 || info.getVectorDimension() != vector.length) {
        StageHandshake.checkQuery(info, vector);
      }
      StagePool stage = StageHandshake.stageOf(segment.reader(), field, vector);
      if (stage == null) {
        work[place] = new StockSearch(field, vector, spec, stop).run(place, segment, top);
      } else {
        sources.add(new Source(place, stage, segment.docs(), segment.parents()));
      }
    }
    NearestSearch.Result result = new NearestSearch(spec, vector, sources, stop, executor).run();
    for (int i = 0; i < sources.size(); i++) {
      work[sources.get(i).number()] = result.work().get(i);
    }
    if (sources.size() == segments.size()) {
      return Nearest.of(result.hits(), segments, work);
    }
    for (Found hit : result.hits()) {
      top.add(hit.scoring(hit.score()));
    }
    return Nearest.of(top.hits(), segments, work);
  }

  @Override
  IntFunction<CandidateDocs> candidates(
      List<Part> parts, Radius radius, boolean exact, BooleanSupplier stop) throws IOException {
    List<RangeSearch.Part> stages = new ArrayList<>();
    int[] stageOf = new int[parts.size()];
    for (int place = 0; place < stageOf.length; place++) {
      LeafReader segment = parts.get(place).segment();
      FieldInfo info = segment.getFieldInfos().fieldInfo(field);
      checkMetric(info.getVectorSimilarityFunction(), radius.metric());
      StageHandshake.checkQuery(info, vector);
      StagePool stage = StageHandshake.stageOf(segment, field, vector);
      stageOf[place] = stage == null ? -1 : stages.size();
      if (stage != null) {
        stages.add(new RangeSearch.Part(stage, parts.get(place).documents()));
      }
    }
    RangeSearch search = new RangeSearch(stages, vector, radius.leastScore(), exact, stop);
    return place -> stageOf[place] < 0 ? CandidateDocs.ALL : docsOf(search.of(stageOf[place]));
  }

  private static CandidateDocs docsOf(StageRange search) {
    return new CandidateDocs() {
      @Override
      public DocIdSetIterator iterator(long lead) throws IOException {
        return search.costsMoreThanComparing(lead) ? null : search.candidates();
      }

      @Override
      public boolean includes(Comparison comparison) throws IOException {
        KnnVectorValues.DocIndexIterator at = ((FloatComparison) comparison).docs;
        return search.isCandidate(at.docID(), at.index());
      }
    };
  }

  private void checkMetric(VectorSimilarityFunction function, Metric metric) {
    boolean fits =
        switch (function) {
          case EUCLIDEAN -> metric == Metric.L2_NORM;
          case COSINE -> metric == Metric.COSINE;
          case DOT_PRODUCT -> metric == Metric.DOT_PRODUCT || metric == Metric.COSINE;
          case MAXIMUM_INNER_PRODUCT -> metric == Metric.MAX_INNER_PRODUCT;
        };
    if (!fits) {
      throw new IllegalArgumentException(
          "field [%s] is indexed under [%s], not [%s]".formatted(field, function, metric));
    }
  }

  private final class FloatComparison implements Comparison {
    private final FloatVectorValues vectors;
    private final VectorSimilarityFunction similarity;
    private final KnnVectorValues.DocIndexIterator docs;
    private int scoredDoc = -1;
    private float score;

    FloatComparison(FloatVectorValues vectors, VectorSimilarityFunction similarity) {
      this.vectors = vectors;
      this.similarity = similarity;
      this.docs = vectors.iterator();
    }

    @Override
    public DocIdSetIterator iterator() {
      return docs;
    }

    @Override
    public float score() throws IOException {
      if (scoredDoc != docs.docID()) {
        scoredDoc = docs.docID();
        score = Floats.score(similarity, vector, stored());
      }
      return score;
    }

    @Override
    public boolean isWithin(Radius radius) throws IOException {
      return !(score() < radius.leastScore())
          && (score() > radius.sureScore() || radius.contains(value(radius.metric())));
    }

    @Override
    public double value(Metric metric) throws IOException {
      float[] other = stored();
      double product = 0;
      double own = 0;
      double theirs = 0;
      double distance = 0;
      for (int i = 0; i < other.length; i++) {
        double a = vector[i];
        double b = other[i];
        product += a * b;
        own += a * a;
        theirs += b * b;
        distance += (a - b) * (a - b);
      }
      return switch (metric) {
        case L2_NORM -> Math.sqrt(distance);
        case COSINE -> product / Math.sqrt(own * theirs);
        default -> product;
      };
    }

    @Override
    public boolean isCopy() throws IOException {
      return Arrays.equals(vector, stored());
    }

    private float[] stored() throws IOException {
      return vectors.vectorValue(docs.index());
    }
  }

  @Override
  public boolean equals(Object other) {
    return other instanceof DenseTarget that
        && field.equals(that.field)
        && Arrays.equals(vector, that.vector);
  }

  @Override
  public int hashCode() {
    return 31 * field.hashCode() + Arrays.hashCode(vector);
  }

  @Override
  public String toString() {
    return "field=%s, vector=[%s, ...]".formatted(field, vector.length == 0 ? "" : vector[0]);
  }
}
