package org.freshet.bench.contender;

import io.github.jbellis.jvector.disk.ReaderSupplier;
import io.github.jbellis.jvector.disk.ReaderSupplierFactory;
import io.github.jbellis.jvector.graph.GraphSearcher;
import io.github.jbellis.jvector.graph.ListRandomAccessVectorValues;
import io.github.jbellis.jvector.graph.RandomAccessVectorValues;
import io.github.jbellis.jvector.graph.SearchResult;
import io.github.jbellis.jvector.graph.disk.OnDiskGraphIndex;
import io.github.jbellis.jvector.graph.similarity.DefaultSearchScoreProvider;
import io.github.jbellis.jvector.graph.similarity.SearchScoreProvider;
import io.github.jbellis.jvector.util.Bits;
import io.github.jbellis.jvector.vector.VectorSimilarityFunction;
import io.github.jbellis.jvector.vector.VectorizationProvider;
import io.github.jbellis.jvector.vector.types.VectorFloat;
import io.github.jbellis.jvector.vector.types.VectorTypeSupport;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import org.freshet.bench.measure.SearchParameters;
import org.freshet.bench.measure.Searchable;
import org.freshet.tools.data.Similarity;

/** Searches a JVector graph in a mapped file. */
final class JVectorIndex implements Searchable {
  static final String FILE = "graph.jvector";

  private final ReaderSupplier file;
  private final OnDiskGraphIndex graph;
  private final VectorSimilarityFunction function;
  private final boolean quantized;
  private final Queue<GraphSearcher> idleSearchers = new ConcurrentLinkedQueue<>();

  /** On the heap, because JVector copies a vector before it scores it from a file. */
  private final RandomAccessVectorValues floats;

  JVectorIndex(Path folder, Similarity similarity, boolean quantized) throws IOException {
    this.quantized = quantized;
    function = function(similarity);
    file = ReaderSupplierFactory.open(folder.resolve(FILE));
    graph = OnDiskGraphIndex.load(file);
    List<VectorFloat<?>> vectors = new ArrayList<>();
    try (OnDiskGraphIndex.View view = graph.getView()) {
      for (int node = 0; node < graph.size(0); node++) {
        vectors.add(view.getVector(node).copy());
      }
    }
    floats = new ListRandomAccessVectorValues(vectors, graph.getDimension());
  }

  static List<VectorFloat<?>> convert(float[][] vectors) {
    VectorTypeSupport types = VectorizationProvider.getInstance().getVectorTypeSupport();
    return Arrays.stream(vectors).<VectorFloat<?>>map(types::createFloatVector).toList();
  }

  static VectorSimilarityFunction function(Similarity similarity) {
    return similarity == Similarity.L2_NORM
        ? VectorSimilarityFunction.EUCLIDEAN
        : VectorSimilarityFunction.DOT_PRODUCT;
  }

  long floatBytes() {
    return (long) floats.size() * floats.dimension() * Float.BYTES;
  }

  @Override
  public Search prepare(float[][] queries, SearchParameters effort) {
    List<VectorFloat<?>> targets = convert(queries);
    return query -> {
      GraphSearcher idle = idleSearchers.poll();
      GraphSearcher searcher = idle == null ? new GraphSearcher(graph) : idle;
      SearchScoreProvider scores = scores(targets.get(query), searcher);
      SearchResult.NodeScore[] hits =
          searcher
              .search(scores, SearchParameters.K, effort.candidates(), 0, 0, Bits.ALL)
              .getNodes();
      idleSearchers.add(searcher);
      int[] ids = new int[hits.length];
      Arrays.setAll(ids, rank -> hits[rank].node);
      return ids;
    };
  }

  @Override
  public void close() throws IOException {
    graph.close();
    file.close();
  }

  private SearchScoreProvider scores(VectorFloat<?> target, GraphSearcher searcher) {
    if (!quantized) {
      return DefaultSearchScoreProvider.exact(target, function, floats);
    }
    OnDiskGraphIndex.View view = (OnDiskGraphIndex.View) searcher.getView();
    return new DefaultSearchScoreProvider(
        view.approximateScoreFunctionFor(target, function), floats.rerankerFor(target, function));
  }
}
