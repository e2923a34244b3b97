package org.freshet.bench.suite;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import org.apache.lucene.index.CodecReader;
import org.apache.lucene.index.DirectoryReader;
import org.apache.lucene.search.IndexSearcher;
import org.apache.lucene.store.Directory;
import org.apache.lucene.store.MMapDirectory;
import org.freshet.bench.contender.FreshetContender;
import org.freshet.bench.contender.Layout;
import org.freshet.bench.contender.LuceneLoad;
import org.freshet.bench.measure.SearchParameters;
import org.freshet.bench.report.Table;
import org.freshet.bench.run.BuiltIndex;
import org.freshet.bench.run.Run;
import org.freshet.bench.subset.TypeSubsets;
import org.freshet.codec.StageInfo;
import org.freshet.codec.Strategy;
import org.freshet.search.SubsetKnnQuery;
import org.freshet.tools.data.Dataset;

/** Freshet's index types against each other. */
public final class TypesSuite implements Suite {
  private static final List<String> TYPES =
      List.of(
          "freshet:type=lvq_graph",
          "freshet:type=lvq_graph:neighborhood=log:max_degree=64",
          "freshet:type=lvq_graph:neighborhood=log_sat:max_degree=64",
          "freshet:type=hnsw",
          "freshet:type=lvq_lists",
          "freshet:type=lvq_flat",
          "freshet:type=pq_inverted",
          "freshet:type=pq_inverted:rotate=true",
          "freshet:type=ivfadc",
          "freshet:type=pq_tree");

  /** The slowest types take milliseconds for a query. */
  private static final int QUERIES = 200;

  record CodeRow(
      String contender, float quantizationError, double codeBytes, double measuredShare) {}

  @Override
  public void run(Run run) throws IOException {
    for (Dataset all : run.data(List.of("wordnet"))) {
      Dataset data = all.firstQueries(QUERIES);
      List<BuiltIndex> indexes = run.build(run.options().contenders(TYPES), data, Layout.SINGLE);
      BuildSuite.compare(run, "types_build", indexes, Layout.SINGLE);
      BytesSuite.compare(run, "types_bytes", data, indexes);
      SearchSuite.compare(run, "types", indexes, Layout.SINGLE, List.of(1));
      run.report().add(TypeSubsets.recall(run, indexes));
      run.report().add(codes(indexes));
    }
  }

  /** Each type's error, its bytes of codes, and the share of them that its index measures. */
  static Table<CodeRow> codes(List<BuiltIndex> indexes) throws IOException {
    List<CodeRow> rows = new ArrayList<>();
    for (BuiltIndex index : indexes) {
      if (!(index.contender() instanceof FreshetContender freshet)) {
        continue;
      }
      freshet.loadKernels();
      try (Directory directory = new MMapDirectory(index.folder());
          DirectoryReader reader = DirectoryReader.open(directory)) {
        IndexSearcher searcher = new IndexSearcher(reader);
        StageInfo stage =
            StageInfo.of((CodecReader) reader.leaves().getFirst().reader(), LuceneLoad.VECTOR);
        float[][] queries = index.data().firstQueries(QUERIES / 4).queries();
        double measured = 0;
        for (float[] query : queries) {
          measured +=
              SubsetKnnQuery.builder(LuceneLoad.VECTOR, query, SearchParameters.K)
                  .strategy(Strategy.INDEX)
                  .build()
                  .stages(searcher)
                  .getFirst()
                  .scored();
        }
        double size = index.data().size();
        rows.add(
            new CodeRow(
                freshet.name(),
                stage.quantizationError(),
                stage.bytes().getOrDefault("veq", 0L) / size,
                measured / queries.length / size));
      }
    }
    return new Table<>("types_codes", "Codes: " + indexes.getFirst().data().name(), rows)
        .text("contender", CodeRow::contender)
        .number("quantization error", "%.3f", CodeRow::quantizationError)
        .number("bytes of codes", "%.1f", CodeRow::codeBytes)
        .number("share measured for recall 0.95", "%.4f", CodeRow::measuredShare);
  }
}
