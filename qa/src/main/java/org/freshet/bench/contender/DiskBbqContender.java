package org.freshet.bench.contender;

import static org.freshet.bench.measure.SearchParameters.K;

import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.apache.lucene.codecs.KnnVectorsFormat;
import org.apache.lucene.search.Query;
import org.elasticsearch.index.codec.vectors.diskbbq.IvfQueryConfigResolver;
import org.elasticsearch.index.codec.vectors.diskbbq.es95.ES950DiskBBQVectorsFormat;
import org.elasticsearch.search.vectors.IVFKnnFloatVectorQuery;
import org.elasticsearch.search.vectors.RescoreKnnVectorQuery;
import org.freshet.bench.measure.Entrant.Knob;
import org.freshet.bench.measure.SearchParameters;
import org.freshet.tools.data.Dataset;

/**
 * Elasticsearch's {@code bbq_disk} format, with the option {@code cluster_size}. A node needs a
 * paid licence for it, so it is a peer and not one of the stock types that ratios are taken
 * against.
 */
public record DiskBbqContender(Spec spec) implements LuceneContender {
  private static final int BITS = 1;
  private static final float MAPPING_OVERSAMPLE = 3;

  /** Refuses options that the type does not have. */
  public DiskBbqContender {
    spec.allowOnly(List.of("cluster_size"));
    spec.positive("cluster_size", 0);
  }

  @Override
  public KnnVectorsFormat format() {
    return new ES950DiskBBQVectorsFormat(
        clusterSize(), ES950DiskBBQVectorsFormat.DEFAULT_CENTROIDS_PER_PARENT_CLUSTER);
  }

  @Override
  public Map<String, Object> mapping() {
    return Map.of(
        "type",
        "dense_vector",
        "index_options",
        Map.of("type", spec.type(), "cluster_size", clusterSize()));
  }

  /** What a node makes of {@code knn} with {@code visit_percentage} and {@code rescore_vector}. */
  @Override
  public Query knn(float[] target, SearchParameters effort, Query filter) {
    int kept = Math.max(K, effort.rescored());
    float oversample = effort.rescored() == 0 ? 0 : (float) kept / K;
    Query knn =
        new IVFKnnFloatVectorQuery(
            LuceneLoad.VECTOR,
            target,
            K,
            kept,
            filter,
            (float) effort.visitedShare(),
            IvfQueryConfigResolver.from(false, false, BITS, MAPPING_OVERSAMPLE, oversample));
    return effort.rescored() == 0
        ? knn
        : RescoreKnnVectorQuery.fromInnerQuery(LuceneLoad.VECTOR, target, K, kept, knn);
  }

  @Override
  public Set<Knob> knobs() {
    return Set.of(Knob.VISITED_SHARE, Knob.RESCORING);
  }

  @Override
  public Optional<String> objection(Dataset data, Layout layout) {
    return Optional.empty();
  }

  @Override
  public String loadKernels() throws IOException {
    return StockContender.loadNativeKernels(name());
  }

  private int clusterSize() {
    return spec.positive("cluster_size", ES950DiskBBQVectorsFormat.DEFAULT_VECTORS_PER_CLUSTER);
  }
}
