package org.freshet.bench.range;

import static org.apache.lucene.search.DocIdSetIterator.NO_MORE_DOCS;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.function.IntConsumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.lucene.codecs.KnnVectorsFormat;
import org.apache.lucene.codecs.lucene99.Lucene99HnswVectorsFormat;
import org.apache.lucene.index.DirectoryReader;
import org.apache.lucene.index.LeafReaderContext;
import org.apache.lucene.search.DocAndFloatFeatureBuffer;
import org.apache.lucene.search.IndexSearcher;
import org.apache.lucene.search.VectorScorer;
import org.apache.lucene.store.Directory;
import org.apache.lucene.store.MMapDirectory;
import org.freshet.bench.contender.Layout;
import org.freshet.bench.contender.LuceneIndex;
import org.freshet.bench.contender.LuceneLoad;
import org.freshet.bench.measure.Pace;
import org.freshet.bench.measure.Samples;
import org.freshet.bench.report.Table;
import org.freshet.bench.run.BuiltIndex;
import org.freshet.bench.run.Run;
import org.freshet.bench.suite.Suite;
import org.freshet.quantize.Elements;
import org.freshet.search.Metric;
import org.freshet.search.Radius;
import org.freshet.search.Target;
import org.freshet.search.VectorRangeQuery;
import org.freshet.tools.data.Dataset;
import org.freshet.tools.io.FileTrees;

/** {@code vector_range} from ten matches to 30% of the index, beside a scan of the floats. */
public final class RangeSuite implements Suite {
  private static final int QUERIES = 100;
  private static final List<Double> SHARES = List.of(0.0009, 0.01, 0.1, 0.3);

  /**
   * Lucene's own format, for its own scorer. No segment is large enough for it to build a graph.
   */
  private static final KnnVectorsFormat FLOATS_ALONE =
      new Lucene99HnswVectorsFormat(16, 100, Integer.MAX_VALUE);

  record Row(
      String contender,
      int matches,
      double recall,
      double precision,
      boolean exactIsWhole,
      double microseconds,
      double exactMicroseconds,
      double scanMicroseconds,
      double ratio) {}

  @Override
  public void run(Run run) throws IOException {
    for (Dataset all : run.data(Run.REAL_DATA)) {
      Dataset data = all.firstQueries(QUERIES);
      double[][] values =
          Arrays.stream(data.queries())
              .parallel()
              .map(query -> values(data, query))
              .toArray(double[][]::new);
      List<Integer> counts =
          Stream.concat(
                  Stream.of(10), SHARES.stream().map(share -> (int) Math.ceil(share * data.size())))
              .toList();
      List<Row> rows = new ArrayList<>();
      List<BuiltIndex> indexes =
          run.build(run.options().contenders(List.of("freshet")), data, Layout.SINGLE);
      for (BuiltIndex index : indexes) {
        index.contender().loadKernels();
      }
      Path floats = Files.createTempDirectory("freshet-floats");
      LuceneLoad.write(
          floats, FLOATS_ALONE, Elements.FLOAT, data.base(), data.similarity(), Layout.SINGLE);
      try (Directory floatDirectory = new MMapDirectory(floats);
          DirectoryReader scanned = DirectoryReader.open(floatDirectory)) {
        for (BuiltIndex index : indexes) {
          try (Directory directory = new MMapDirectory(index.folder());
              DirectoryReader reader = DirectoryReader.open(directory)) {
            for (int count : counts) {
              rows.add(measure(run.options().pace(), index, reader, scanned, values, count));
            }
          }
        }
      } finally {
        FileTrees.delete(floats);
      }
      run.report()
          .add(
              new Table<>("range", "Range search: " + data.name(), rows)
                  .text("contender", Row::contender)
                  .number("matches", "%,d", Row::matches)
                  .number("recall", "%.4f", Row::recall)
                  .number("precision", "%.4f", Row::precision)
                  .text("exact misses", row -> row.exactIsWhole() ? "nothing" : "some")
                  .number("microseconds", "%,.0f", Row::microseconds)
                  .number("exact", "%,.0f", Row::exactMicroseconds)
                  .number("float scan", "%,.0f", Row::scanMicroseconds)
                  .number("ratio", "%.1f", Row::ratio));
    }
  }

  /** Each vector's distance or negated similarity, in double precision. */
  private static double[] values(Dataset data, float[] query) {
    double[] values = new double[data.size()];
    Arrays.setAll(values, id -> Radii.farness(data.similarity(), query, data.base()[id]));
    return values;
  }

  private static Row measure(
      Pace pace,
      BuiltIndex index,
      DirectoryReader reader,
      DirectoryReader scanned,
      double[][] values,
      int count)
      throws IOException {
    Dataset data = index.data();
    Metric metric = Metric.valueOf(data.similarity().name());
    int[] ids = LuceneIndex.ids(reader);
    // Each query has the radius that holds so many vectors.
    Radius[] radii = new Radius[values.length];
    float[] leastScores = new float[values.length];
    BitSet[] truth = new BitSet[values.length];
    for (int query = 0; query < values.length; query++) {
      double[] own = values[query];
      float edge = (float) Arrays.stream(own).sorted().toArray()[count - 1];
      radii[query] = new Radius(metric, Radii.at(data.similarity(), edge));
      truth[query] =
          IntStream.range(0, ids.length)
              .filter(doc -> (float) own[ids[doc]] <= edge)
              .collect(BitSet::new, BitSet::set, BitSet::or);
      int asked = query;
      leastScores[query] =
          (float)
              truth[query].stream()
                  .mapToDouble(doc -> data.score(asked, ids[doc]))
                  .min()
                  .orElseThrow();
    }
    IndexSearcher searcher = new IndexSearcher(reader);
    List<Lanes.Lane> ways = new ArrayList<>();
    for (boolean exact : new boolean[] {false, true}) {
      ways.add(
          (query, matches) ->
              Lanes.collect(
                  searcher,
                  new VectorRangeQuery(
                      Target.dense(LuceneLoad.VECTOR, data.queries()[query]), radii[query], exact),
                  0,
                  matches));
    }
    ways.add((query, matches) -> scan(scanned, data.queries()[query], leastScores[query], matches));
    Lanes lanes = new Lanes(values.length, ways);
    double wanted = 0;
    double found = 0;
    double right = 0;
    boolean whole = true;
    for (int query = 0; query < values.length; query++) {
      BitSet matches = lanes.matches(0, query);
      wanted += truth[query].cardinality();
      found += matches.cardinality();
      matches.and(truth[query]);
      right += matches.cardinality();
      whole &= lanes.matches(1, query).equals(truth[query]);
    }
    List<Samples> times =
        lanes.time(
            new Pace(pace.warmUp().dividedBy(3), pace.sample(), pace.rounds(), pace.heats()));
    return new Row(
        index.contender().name(),
        count,
        right / wanted,
        right / found,
        whole,
        times.get(0).median(),
        times.get(1).median(),
        times.get(2).median(),
        times.get(2).medianRatioTo(times.get(0)));
  }

  /** Lucene's fastest way through the floats, which scores several at once. */
  private static void scan(DirectoryReader reader, float[] query, float least, IntConsumer matches)
      throws IOException {
    DocAndFloatFeatureBuffer buffer = new DocAndFloatFeatureBuffer();
    for (LeafReaderContext segment : reader.leaves()) {
      VectorScorer.Bulk scorer =
          segment.reader().getFloatVectorValues(LuceneLoad.VECTOR).scorer(query).bulk(null);
      for (scorer.nextDocsAndScores(NO_MORE_DOCS, null, buffer);
          buffer.size > 0;
          scorer.nextDocsAndScores(NO_MORE_DOCS, null, buffer)) {
        for (int i = 0; i < buffer.size; i++) {
          if (buffer.features[i] >= least) {
            matches.accept(segment.docBase + buffer.docs[i]);
          }
        }
      }
    }
  }
}
