package org.freshet.bench.fit;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.freshet.bench.shape.Corpus;
import org.freshet.bench.shape.CorpusIndex;

/**
 * The recorded searches for one set of queries. A target has to be met in each such set.
 *
 * @param weight how much its work counts, beside that of other cells
 */
record Cell(String name, double weight, List<Recording> recordings) {
  /** How many results each family of real queries asks for. */
  static final int[] KS = {1, 10, 100};

  /** Records the queries of a corpus, in one cell for each k. */
  static List<Cell> record(
      Corpus corpus, CorpusIndex index, double weight, double maxShare, int... ks) {
    float[][] queries = corpus.queries();
    float[][] best = new float[queries.length][];
    Arrays.parallelSetAll(best, query -> corpus.bestScores(queries[query], ks[ks.length - 1]));
    List<Cell> cells = new ArrayList<>();
    for (int k : ks) {
      // The recall of many results varies less, and takes longer to record.
      int count = k > 10 ? queries.length / 3 : queries.length;
      List<Recording> recordings =
          IntStream.range(0, count)
              .parallel()
              .mapToObj(
                  query -> Recording.of(corpus, index, queries[query], best[query], k, maxShare))
              .toList();
      cells.add(new Cell(corpus.name() + ", k " + k, weight, recordings));
    }
    return cells;
  }
}
