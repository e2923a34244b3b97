package org.freshet.search;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.function.BooleanSupplier;
import java.util.function.IntFunction;
import org.apache.lucene.index.FieldInfo;
import org.apache.lucene.index.KnnVectorValues;
import org.apache.lucene.index.LeafReader;
import org.apache.lucene.index.VectorSimilarityFunction;
import org.apache.lucene.search.DocIdSetIterator;
import org.apache.lucene.search.TaskExecutor;
import org.freshet.codec.StageHandshake;
import org.freshet.quantize.DenseVector;
import org.freshet.quantize.Elements;
import org.freshet.quantize.Geometry;
import org.freshet.quantize.Norms;
import org.freshet.stage.plan.Found;
import org.freshet.stage.plan.NearestSearch;
import org.freshet.stage.plan.RangeSearch;
import org.freshet.stage.plan.SearchSpec;
import org.freshet.stage.plan.Source;
import org.freshet.stage.plan.StagePool;
import org.freshet.stage.plan.StageRange;
import org.freshet.stage.plan.TopK;
import org.freshet.stage.plan.Work;

/** A dense vector, which is searched for in the stages of the segments. */
final class DenseTarget extends Target {
  private final DenseVector vector;

  DenseTarget(String field, DenseVector vector) {
    super(field);
    this.vector = vector;
  }

  @Override
  boolean allows(Metric metric) {
    return switch (metric) {
      case SPARSE_COSINE, JACCARD -> false;
      case HAMMING -> vector.elements() == Elements.BIT;
      case BYTE_DOT_PRODUCT -> vector.elements() == Elements.BYTE;
      case DOT_PRODUCT -> vector.elements() == Elements.FLOAT;
      case L2_NORM, COSINE, MAX_INNER_PRODUCT -> vector.elements() != Elements.BIT;
    };
  }

  @Override
  boolean hasField(LeafReader segment) {
    FieldInfo info = segment.getFieldInfos().fieldInfo(field);
    return info != null && info.hasVectorValues();
  }

  @Override
  Comparison compare(LeafReader segment) throws IOException {
    if (!hasField(segment)) {
      return null;
    }
    FieldInfo info = segment.getFieldInfos().fieldInfo(field);
    StageHandshake.checkQuery(info, vector);
    KnnVectorValues vectors = vector.valuesIn(segment, field);
    return vectors == null || vectors.size() == 0
        ? null
        : new DenseComparison(vector, vectors, info.getVectorSimilarityFunction());
  }

  @Override
  double greatestScore(LeafReader segment) throws IOException {
    FieldInfo info = segment.getFieldInfos().fieldInfo(field);
    double product = super.greatestScore(segment) * Norms.of(vector.floats());
    return switch (info.getVectorSimilarityFunction()) {
      case EUCLIDEAN, COSINE -> super.greatestScore(segment);
      // That is meant for unit vectors, but bfloat16 rounds them by up to 1 part in 256.
      case DOT_PRODUCT -> vector.elements().areBytes() ? 1 : (1 + product * (1 + 0x1p-8)) / 2;
      case MAXIMUM_INNER_PRODUCT ->
          isOfUnitVectors(segment) ? 1 + product : Double.POSITIVE_INFINITY;
    };
  }

  private boolean isOfUnitVectors(LeafReader segment) throws IOException {
    StagePool stage = StageHandshake.stageOf(segment, field, vector);
    return stage != null && stage.stage().geometry() == Geometry.SPHERE;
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
      if (place == 0 || info.getVectorDimension() != vector.dimension()) {
        StageHandshake.checkQuery(info, vector);
      }
      StagePool stage = StageHandshake.stageOf(segment.reader(), field, vector);
      if (stage == null) {
        work[place] = new StockSearch(field, vector, spec, stop).run(place, segment, top);
      } else {
        sources.add(new Source(place, stage, segment.docs(), segment.parents(), segment.factors()));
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
    RangeSearch search =
        new RangeSearch(stages, vector, radius.leastScore(vector.floats().length), exact, stop);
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
        KnnVectorValues.DocIndexIterator at = ((DenseComparison) comparison).iterator();
        return search.isCandidate(at.docID(), at.index());
      }
    };
  }

  private void checkMetric(VectorSimilarityFunction function, Metric metric) {
    boolean fits =
        switch (function) {
          case EUCLIDEAN -> metric.isDistance();
          case COSINE -> metric == Metric.COSINE;
          case DOT_PRODUCT ->
              vector.elements().areBytes()
                  ? metric == Metric.BYTE_DOT_PRODUCT
                  : metric == Metric.DOT_PRODUCT || metric == Metric.COSINE;
          case MAXIMUM_INNER_PRODUCT -> metric == Metric.MAX_INNER_PRODUCT;
        };
    if (!fits) {
      throw new IllegalArgumentException(
          "field [%s] is indexed under [%s], not [%s]".formatted(field, function, metric));
    }
  }

  @Override
  public boolean equals(Object other) {
    return other instanceof DenseTarget that
        && field.equals(that.field)
        && vector.equals(that.vector);
  }

  @Override
  public int hashCode() {
    return 31 * field.hashCode() + vector.hashCode();
  }

  @Override
  public String toString() {
    return "field=%s, vector=%s".formatted(field, vector);
  }
}
