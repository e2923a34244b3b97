package org.freshet.bench.contender;

import static org.freshet.bench.contender.JVectorIndex.FILE;

import io.github.jbellis.jvector.graph.GraphIndexBuilder;
import io.github.jbellis.jvector.graph.ImmutableGraphIndex;
import io.github.jbellis.jvector.graph.ListRandomAccessVectorValues;
import io.github.jbellis.jvector.graph.RandomAccessVectorValues;
import io.github.jbellis.jvector.graph.disk.OnDiskGraphIndex;
import io.github.jbellis.jvector.graph.disk.OnDiskGraphIndexWriter;
import io.github.jbellis.jvector.graph.disk.feature.FeatureId;
import io.github.jbellis.jvector.graph.disk.feature.FusedPQ;
import io.github.jbellis.jvector.graph.disk.feature.InlineVectors;
import io.github.jbellis.jvector.graph.similarity.BuildScoreProvider;
import io.github.jbellis.jvector.quantization.PQVectors;
import io.github.jbellis.jvector.quantization.ProductQuantization;
import io.github.jbellis.jvector.vector.VectorizationProvider;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ForkJoinPool;
import org.freshet.bench.measure.Engine;
import org.freshet.bench.measure.Entrant.Knob;
import org.freshet.bench.measure.QueryLoop;
import org.freshet.tools.data.Dataset;
import org.freshet.tools.data.Similarity;

/**
 * JVector, through its own API, in its two fast forms: {@code jvector} walks its graph on floats,
 * and {@code jvector_pq} on PQ codes stored with the links, re-ranking every candidate.
 */
record JVectorContender(Spec spec) implements Contender {
  private static final float NEIGHBOUR_OVERFLOW = 1.2f;
  private static final float ALPHA = 1.2f;
  private static final int CENTROIDS = 256;
  private static final float NOT_ANISOTROPIC = -1;

  JVectorContender {
    spec.allowOnly(List.of("max_degree", "build_window", "subspaces"));
    spec.options().keySet().forEach(option -> spec.positive(option, 0));
  }

  @Override
  public Set<Knob> knobs() {
    return Set.of();
  }

  @Override
  public Optional<String> objection(Dataset data, Layout layout) {
    if (layout != Layout.SINGLE) {
      return Optional.of("it has no segments");
    }
    if (data.similarity() == Similarity.MAX_INNER_PRODUCT) {
      return Optional.of("its dot product needs unit vectors");
    }
    if (quantized() && data.size() < CENTROIDS) {
      return Optional.of("it needs at least " + CENTROIDS + " vectors");
    }
    return Optional.empty();
  }

  @Override
  public String loadKernels() throws IOException {
    String provider = VectorizationProvider.getInstance().getClass().getSimpleName();
    if (provider.startsWith("Default")) {
      throw new IOException("JVector's SIMD kernels are off, so it would be too slow");
    }
    String limit = System.getenv("JVECTOR_MAX_ISA");
    return limit == null ? provider : provider + ", at most " + limit;
  }

  @Override
  public void build(Path folder, float[][] vectors, Similarity similarity, Layout layout)
      throws IOException {
    RandomAccessVectorValues values =
        new ListRandomAccessVectorValues(JVectorIndex.convert(vectors), vectors[0].length);
    BuildScoreProvider scores =
        BuildScoreProvider.randomAccessScoreProvider(values, JVectorIndex.function(similarity));
    try (ForkJoinPool oneThread = new ForkJoinPool(1);
        GraphIndexBuilder builder =
            GraphIndexBuilder.builder(scores, values.dimension(), spec.positive("max_degree", 32))
                .withBeamWidth(spec.positive("build_window", 100))
                .withNeighborOverflow(NEIGHBOUR_OVERFLOW)
                .withAlpha(ALPHA)
                .withSimdExecutor(oneThread)
                .withParallelExecutor(oneThread)
                .build()) {
      ImmutableGraphIndex graph = builder.build(values);
      if (quantized()) {
        writeFused(folder.resolve(FILE), graph, values, similarity, oneThread);
      } else {
        OnDiskGraphIndex.write(graph, values, folder.resolve(FILE));
      }
    }
  }

  @Override
  public Footprint footprint(Path folder) throws IOException {
    try (JVectorIndex index = new JVectorIndex(folder, Similarity.L2_NORM, quantized())) {
      long reranking = quantized() ? index.floatBytes() : 0;
      return new Footprint(Files.size(folder.resolve(FILE)) - reranking, reranking, 1);
    }
  }

  @Override
  public Engine open(Path folder, Similarity similarity, float[][] queries) throws IOException {
    return new QueryLoop(new JVectorIndex(folder, similarity, quantized()), queries);
  }

  private void writeFused(
      Path file,
      ImmutableGraphIndex graph,
      RandomAccessVectorValues values,
      Similarity similarity,
      ForkJoinPool pool)
      throws IOException {
    int subspaces = spec.positive("subspaces", Math.ceilDiv(values.dimension(), 4));
    // Centring moves the origin, which only a distance can ignore.
    boolean centre = similarity == Similarity.L2_NORM;
    ProductQuantization quantizer =
        ProductQuantization.compute(
            values, subspaces, CENTROIDS, centre, NOT_ANISOTROPIC, pool, pool);
    PQVectors codes = quantizer.encodeAll(values, pool);
    try (ImmutableGraphIndex.View view = graph.getView();
        OnDiskGraphIndexWriter writer =
            new OnDiskGraphIndexWriter.Builder(graph, file)
                .with(new InlineVectors(values.dimension()))
                .with(new FusedPQ(graph.maxDegree(), quantizer))
                .build()) {
      writer.write(
          Map.of(
              FeatureId.INLINE_VECTORS,
              node -> new InlineVectors.State(values.getVector(node)),
              FeatureId.FUSED_PQ,
              node -> new FusedPQ.State(view, codes, node)));
    }
  }

  private boolean quantized() {
    return spec.type().equals("jvector_pq");
  }
}
