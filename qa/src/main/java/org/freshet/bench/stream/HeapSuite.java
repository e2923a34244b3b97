package org.freshet.bench.stream;

import static org.freshet.bench.contender.LuceneLoad.ID;
import static org.freshet.bench.contender.LuceneLoad.VECTOR;

import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import me.tongfei.progressbar.ProgressBar;
import org.freshet.bench.contender.Contender;
import org.freshet.bench.contender.LuceneContender;
import org.freshet.bench.contender.RestIndex;
import org.freshet.bench.measure.SearchParameters;
import org.freshet.bench.measure.Searchable.Search;
import org.freshet.bench.report.Table;
import org.freshet.bench.run.Run;
import org.freshet.bench.suite.Suite;
import org.freshet.tools.data.Dataset;
import org.freshet.tools.io.Progress;
import org.freshet.tools.node.LocalNode;
import org.freshet.tools.rest.Bulk;

/**
 * Loads and force-merges far more vectors than a node's heap holds. They are generated: each is two
 * vectors of a data set that lie close in its order, end to end.
 */
public final class HeapSuite implements Suite {
  record Row(
      int vectors, int dims, String heap, double loadSeconds, double mergeSeconds, double found) {}

  private static final String HEAP = "1g";
  private static final int VECTORS = 1_000_000;
  private static final int QUICK_VECTORS = 20_000;
  private static final int BATCH = 20_000;
  private static final int PROBES = 200;

  @Override
  public void run(Run run) throws IOException {
    Dataset data = run.data(List.of("wordnet")).getFirst();
    int size = run.options().quick() ? QUICK_VECTORS : VECTORS;
    LuceneContender freshet = (LuceneContender) Contender.parse("freshet");
    try (LocalNode node = run.startNode(HEAP);
        RestIndex index = new RestIndex(node.uri(), "heap", freshet)) {
      index.recreate(2 * data.dims(), data.similarity(), Map.of());
      long start = System.nanoTime();
      try (ProgressBar bar = Progress.bar("Loading", size)) {
        for (int from = 0; from < size; from += BATCH) {
          index.load(
              Bulk.of(
                  from, from + BATCH, id -> Map.of(ID, id, VECTOR, Bulk.base64(pair(data, id)))));
          bar.stepBy(BATCH);
        }
      }
      long loaded = System.nanoTime();
      index.merge(size);
      double mergeSeconds = (System.nanoTime() - loaded) / 1e9;
      Row row =
          new Row(
              size,
              2 * data.dims(),
              HEAP,
              (loaded - start) / 1e9,
              mergeSeconds,
              findThemselves(index, data, size));
      run.report()
          .add(
              new Table<>("heap", "Load and force-merge on a small heap", List.of(row))
                  .number("vectors", "%,d", Row::vectors)
                  .number("dimensions", "%d", Row::dims)
                  .text("heap", Row::heap)
                  .number("load s", "%.0f", Row::loadSeconds)
                  .number("force-merge s", "%.0f", Row::mergeSeconds)
                  .number("find themselves", "%.3f", Row::found));
    }
  }

  private static double findThemselves(RestIndex index, Dataset data, int size) throws IOException {
    int[] ids = IntStream.range(0, PROBES).map(i -> i * (size / PROBES)).toArray();
    float[][] queries = Arrays.stream(ids).mapToObj(id -> pair(data, id)).toArray(float[][]::new);
    Search search = index.prepare(queries, new SearchParameters(100, 0, false));
    int found = 0;
    for (int i = 0; i < ids.length; i++) {
      int id = ids[i];
      found += Arrays.stream(search.run(i)).anyMatch(hit -> hit == id) ? 1 : 0;
    }
    return (double) found / ids.length;
  }

  private static float[] pair(Dataset data, int id) {
    float[] pair = Arrays.copyOf(data.base()[id % data.size()], 2 * data.dims());
    float[] second = data.base()[(id + id / data.size() + 1) % data.size()];
    System.arraycopy(second, 0, pair, data.dims(), data.dims());
    return pair;
  }
}
