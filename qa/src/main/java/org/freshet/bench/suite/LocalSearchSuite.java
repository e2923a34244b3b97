package org.freshet.bench.suite;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import org.apache.lucene.index.DirectoryReader;
import org.apache.lucene.search.IndexSearcher;
import org.apache.lucene.search.Query;
import org.apache.lucene.store.Directory;
import org.apache.lucene.store.MMapDirectory;
import org.freshet.bench.contender.Contender;
import org.freshet.bench.contender.Layout;
import org.freshet.bench.contender.LuceneIndex;
import org.freshet.bench.contender.LuceneLoad;
import org.freshet.bench.report.Table;
import org.freshet.bench.run.BuiltIndex;
import org.freshet.bench.run.Run;
import org.freshet.codec.Strategy;
import org.freshet.codec.Traversal;
import org.freshet.search.Effort;
import org.freshet.search.SubsetKnnQuery;
import org.freshet.tools.data.Dataset;
import org.freshet.tools.data.Similarity;

/**
 * Beam search on {@code log} and {@code log_sat} graphs of uniform random vectors, beside the
 * recall of the nearest neighbour that the method's paper gives for three million in its table 1.
 */
public final class LocalSearchSuite implements Suite {
  private static final int SIZE = 1_000_000;
  private static final int QUERIES = 1000;
  private static final List<Integer> DIMS = List.of(8, 16, 32, 64);
  private static final List<Integer> BEAMS = List.of(8, 16, 32);
  private static final List<String> NEIGHBORHOODS = List.of("log", "log_sat");
  private static final int EXPANSION = 30;

  /** By neighbourhood, beam and dimensions. */
  private static final double[][][] PAPER = {
    {{0.99, 0.83, 0.32, 0.10}, {0.99, 0.83, 0.38, 0.12}, {0.99, 0.86, 0.40, 0.13}},
    {{0.95, 0.63, 0.17, 0.05}, {0.94, 0.69, 0.21, 0.06}, {0.95, 0.70, 0.28, 0.06}}
  };

  record Row(
      int dims,
      String neighborhood,
      int beam,
      double recall,
      double paper,
      double expandedRecall,
      double buildSeconds) {}

  @Override
  public void run(Run run) throws IOException {
    int size = run.options().limitOr(SIZE);
    List<Row> rows = new ArrayList<>();
    for (int dims : DIMS) {
      Random random = new Random(dims);
      Dataset data =
          Dataset.of(
              "uniform" + dims,
              Similarity.L2_NORM,
              uniform(random, size, dims),
              List.of(),
              uniform(random, QUERIES, dims));
      for (String neighborhood : NEIGHBORHOODS) {
        // Eight bits, since the paper walks on floats.
        Contender contender =
            Contender.parse(
                "freshet:type=lvq_graph:bits=8:residual_bits=0:max_degree=64:neighborhood="
                    + neighborhood);
        contender.loadKernels();
        BuiltIndex index = run.build(List.of(contender), data, Layout.SINGLE).getFirst();
        try (Directory directory = new MMapDirectory(index.folder());
            DirectoryReader reader = DirectoryReader.open(directory)) {
          for (int beam : BEAMS) {
            double paper =
                PAPER[NEIGHBORHOODS.indexOf(neighborhood)][BEAMS.indexOf(beam)][DIMS.indexOf(dims)];
            rows.add(
                new Row(
                    dims,
                    neighborhood,
                    beam,
                    recall(reader, data, beam, 1),
                    paper,
                    recall(reader, data, beam, EXPANSION),
                    index.facts().seconds()));
          }
        }
      }
    }
    run.report()
        .add(
            new Table<>(
                    "local_search", "Beam search of " + size + " uniform vectors: recall@1", rows)
                .number("dims", "%d", Row::dims)
                .text("neighborhood", Row::neighborhood)
                .number("beam", "%d", Row::beam)
                .number("recall", "%.2f", Row::recall)
                .number("paper", "%.2f", Row::paper)
                .number("with " + EXPANSION + " candidates", "%.2f", Row::expandedRecall)
                .number("build s", "%.0f", Row::buildSeconds));
  }

  private static double recall(DirectoryReader reader, Dataset data, int beam, int candidates)
      throws IOException {
    IndexSearcher searcher = new IndexSearcher(reader);
    int[] ids = LuceneIndex.ids(reader);
    int[][] hits = new int[data.queries().length][];
    for (int i = 0; i < hits.length; i++) {
      Query query =
          SubsetKnnQuery.builder(LuceneLoad.VECTOR, data.queries()[i], 1)
              .strategy(Strategy.INDEX)
              .traversal(new Traversal.Beam(beam))
              .effort(new Effort.Candidates(candidates))
              .build();
      hits[i] = LuceneIndex.search(searcher, query, 1, ids);
    }
    return data.recall(hits, 1);
  }

  private static float[][] uniform(Random random, int count, int dims) {
    float[][] vectors = new float[count][dims];
    for (float[] vector : vectors) {
      for (int i = 0; i < dims; i++) {
        vector[i] = random.nextFloat();
      }
    }
    return vectors;
  }
}
