package org.freshet.bench.contender;

import static org.apache.lucene.codecs.lucene99.Lucene99HnswVectorsFormat.DEFAULT_BEAM_WIDTH;
import static org.apache.lucene.codecs.lucene99.Lucene99HnswVectorsFormat.DEFAULT_MAX_CONN;

import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.apache.lucene.codecs.KnnVectorsFormat;
import org.apache.lucene.search.Query;
import org.elasticsearch.common.logging.LogConfigurator;
import org.elasticsearch.index.codec.vectors.es93.ES93HnswBinaryQuantizedVectorsFormat;
import org.elasticsearch.index.codec.vectors.es93.ES93HnswVectorsFormat;
import org.elasticsearch.index.codec.vectors.es94.ES94HnswScalarQuantizedVectorsFormat;
import org.elasticsearch.index.mapper.vectors.DenseVectorFieldMapper;
import org.elasticsearch.index.mapper.vectors.DenseVectorFieldMapper.ElementType;
import org.elasticsearch.index.mapper.vectors.DenseVectorFieldMapper.FilterHeuristic;
import org.elasticsearch.search.vectors.ESKnnByteVectorQuery;
import org.elasticsearch.search.vectors.ESKnnFloatVectorQuery;
import org.elasticsearch.search.vectors.RescoreKnnVectorQuery;
import org.elasticsearch.simdvec.ESVectorizationProvider;
import org.freshet.bench.measure.Entrant.Knob;
import org.freshet.bench.measure.SearchParameters;
import org.freshet.tools.data.Dataset;

/**
 * One of Elasticsearch's own index types, with the options {@code m}, {@code ef_construction} and
 * {@code element_type}.
 */
public record StockContender(Spec spec) implements LuceneContender {
  private static final int DEFAULT_GRAPH_THRESHOLD = -1;

  /** Refuses options that the type does not have. */
  public StockContender {
    spec.allowOnly(List.of("m", "ef_construction", Spec.ELEMENT_TYPE));
    spec.positive("m", 0);
    spec.positive("ef_construction", 0);
    spec.elements();
  }

  /** Follows {@code getVectorsFormat} of each type's options in {@code DenseVectorFieldMapper}. */
  @Override
  public KnnVectorsFormat format() {
    return switch (spec.type()) {
      case "hnsw" ->
          new ES93HnswVectorsFormat(
              links(), beam(), elementType(), 1, null, DEFAULT_GRAPH_THRESHOLD);
      case "int8_hnsw" -> scalarQuantized(7);
      case "int4_hnsw" -> scalarQuantized(4);
      case "bbq_hnsw" ->
          new ES93HnswBinaryQuantizedVectorsFormat(
              links(), beam(), elementType(), false, 1, null, DEFAULT_GRAPH_THRESHOLD);
      default -> throw new AssertionError(spec);
    };
  }

  @Override
  public Map<String, Object> mapping() {
    return Map.of(
        "type",
        "dense_vector",
        "index_options",
        Map.of("type", spec.type(), "m", links(), "ef_construction", beam()));
  }

  @Override
  public Set<Knob> knobs() {
    return spec.type().equals("hnsw")
        ? Set.of(Knob.EARLY_TERMINATION)
        : Set.of(Knob.EARLY_TERMINATION, Knob.RESCORING);
  }

  @Override
  public Optional<String> objection(Dataset data, Layout layout) {
    if (spec.type().equals("int4_hnsw") && data.dims() % 2 != 0) {
      return Optional.of("it needs an even number of dimensions");
    }
    if (spec.type().equals("bbq_hnsw") && data.dims() < DenseVectorFieldMapper.BBQ_MIN_DIMS) {
      return Optional.of(
          "it needs at least " + DenseVectorFieldMapper.BBQ_MIN_DIMS + " dimensions");
    }
    if (spec.elements().areBytes() && !spec.type().equals("hnsw")) {
      return Optional.of("only hnsw takes bytes and bits");
    }
    return objectionToElements(data);
  }

  @Override
  public String loadKernels() throws IOException {
    return loadNativeKernels(name());
  }

  static String loadNativeKernels(String name) throws IOException {
    LogConfigurator.configureESLogging();
    if (!ESVectorizationProvider.getInstance().getVectorScorerFactory().usesNative()) {
      throw new IOException(
          "Elasticsearch's native vector kernels are off, so " + name + " would be too slow");
    }
    String limit = System.getProperty("es.vec_caps_override");
    return limit == null ? "native" : "native, vec_caps at most " + limit;
  }

  private KnnVectorsFormat scalarQuantized(int bits) {
    return new ES94HnswScalarQuantizedVectorsFormat(
        links(), beam(), elementType(), bits, false, 1, null, DEFAULT_GRAPH_THRESHOLD);
  }

  private ElementType elementType() {
    return ElementType.valueOf(spec.elements().name());
  }

  private int links() {
    return spec.positive("m", DEFAULT_MAX_CONN);
  }

  private int beam() {
    return spec.positive("ef_construction", DEFAULT_BEAM_WIDTH);
  }

  /** Follows {@code DenseVectorFieldType.createKnnFloatQuery}. */
  @Override
  public Query knn(float[] target, SearchParameters effort, Query filter) {
    if (spec.elements().areBytes()) {
      return new ESKnnByteVectorQuery(
          LuceneLoad.VECTOR,
          LuceneLoad.bytes(spec.elements(), target),
          SearchParameters.K,
          effort.candidates(),
          filter,
          FilterHeuristic.ACORN.getKnnSearchStrategy(),
          effort.earlyTermination());
    }
    int kept = Math.max(SearchParameters.K, effort.rescored());
    Query knn =
        new ESKnnFloatVectorQuery(
            LuceneLoad.VECTOR,
            target,
            kept,
            effort.candidates(),
            filter,
            FilterHeuristic.ACORN.getKnnSearchStrategy(),
            effort.earlyTermination());
    return effort.rescored() == 0
        ? knn
        : RescoreKnnVectorQuery.fromInnerQuery(
            LuceneLoad.VECTOR, target, SearchParameters.K, kept, knn);
  }
}
