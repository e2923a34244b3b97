package org.freshet.bench.range;

import java.io.IOException;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Pattern;
import org.apache.lucene.document.FeatureField;
import org.apache.lucene.index.DirectoryReader;
import org.apache.lucene.index.IndexWriter;
import org.apache.lucene.index.IndexWriterConfig;
import org.apache.lucene.index.IndexableField;
import org.apache.lucene.search.BooleanClause.Occur;
import org.apache.lucene.search.BooleanQuery;
import org.apache.lucene.search.IndexSearcher;
import org.apache.lucene.search.Query;
import org.apache.lucene.store.Directory;
import org.apache.lucene.store.MMapDirectory;
import org.freshet.bench.measure.Samples;
import org.freshet.bench.report.Table;
import org.freshet.bench.run.Run;
import org.freshet.bench.suite.Suite;
import org.freshet.search.Metric;
import org.freshet.search.Radius;
import org.freshet.search.SparseVectorFields;
import org.freshet.search.Target;
import org.freshet.search.VectorRangeQuery;
import org.freshet.sparse.SparseVector;
import org.freshet.tools.data.Dataset;
import org.freshet.tools.data.Label;

/**
 * A range search of TF-IDF vectors, beside scoring every document that shares a term. The latter is
 * a disjunction of Lucene's feature queries, as for Elasticsearch's {@code sparse_vector}.
 */
public final class SparseSuite implements Suite {
  private static final int QUERIES = 1000;
  private static final float THRESHOLD = 0.8f;
  private static final String SPARSE = "sparse";
  private static final String FEATURES = "features";

  record Row(
      String data,
      double matches,
      double sharing,
      double microseconds,
      double baselineMicroseconds,
      double ratio) {}

  @Override
  public void run(Run run) throws IOException {
    Dataset data = run.data(List.of("wordnet")).getFirst();
    List<Map<String, Float>> vectors = tfIdf(data.labels().stream().map(Label::text).toList());
    if (vectors.isEmpty()) {
      throw new IllegalArgumentException(
          "the sparse suite needs texts, and [" + data.name() + "] has none");
    }
    try (Directory directory = new MMapDirectory(run.indexes().newScratchFolder())) {
      write(directory, vectors);
      try (DirectoryReader reader = DirectoryReader.open(directory)) {
        run.report()
            .add(
                new Table<>(
                        "sparse",
                        "Cosine of at least " + THRESHOLD + " among TF-IDF vectors",
                        List.of(measure(run, data, reader, vectors)))
                    .text("data", Row::data)
                    .number("matches", "%.2f", Row::matches)
                    .number("share a term", "%,.0f", Row::sharing)
                    .number("microseconds", "%.1f", Row::microseconds)
                    .number("scoring all that do", "%,.0f", Row::baselineMicroseconds)
                    .number("ratio", "%.1f", Row::ratio));
      }
    }
  }

  private static Row measure(
      Run run, Dataset data, DirectoryReader reader, List<Map<String, Float>> vectors)
      throws IOException {
    IndexSearcher searcher = new IndexSearcher(reader);
    searcher.setQueryCache(null);
    Radius radius = new Radius(Metric.SPARSE_COSINE, THRESHOLD);
    Lanes lanes =
        new Lanes(
            Math.min(QUERIES, vectors.size()),
            List.of(
                (query, matches) ->
                    Lanes.collect(
                        searcher,
                        new VectorRangeQuery(
                            Target.sparse(
                                SPARSE, SparseVector.of(vectors.get(query)), radius.metric()),
                            radius,
                            true),
                        0,
                        matches),
                (query, matches) ->
                    Lanes.collect(searcher, disjunction(vectors.get(query)), THRESHOLD, matches)));
    double matches = 0;
    double sharing = 0;
    for (int query = 0; query < lanes.queries(); query++) {
      BitSet found = lanes.matches(0, query);
      // Features round their weights down, so the baseline may only miss some.
      BitSet baseline = lanes.matches(1, query);
      baseline.andNot(found);
      if (!baseline.isEmpty()) {
        throw new IOException("query " + query + " has missed the documents " + baseline);
      }
      matches += found.cardinality();
      sharing += searcher.count(disjunction(vectors.get(query)));
    }
    List<Samples> times = lanes.time(run.options().pace());
    return new Row(
        data.name(),
        matches / lanes.queries(),
        sharing / lanes.queries(),
        times.getFirst().median(),
        times.getLast().median(),
        times.getLast().medianRatioTo(times.getFirst()));
  }

  private static Query disjunction(Map<String, Float> vector) {
    BooleanQuery.Builder any = new BooleanQuery.Builder();
    vector.forEach(
        (term, weight) ->
            any.add(FeatureField.newLinearQuery(FEATURES, term, weight), Occur.SHOULD));
    return any.build();
  }

  private static void write(Directory directory, List<Map<String, Float>> vectors)
      throws IOException {
    try (IndexWriter writer =
        new IndexWriter(directory, new IndexWriterConfig().setRAMBufferSizeMB(1024))) {
      for (Map<String, Float> vector : vectors) {
        List<IndexableField> fields =
            new ArrayList<>(SparseVectorFields.of(SPARSE, SparseVector.of(vector)));
        vector.forEach((term, weight) -> fields.add(new FeatureField(FEATURES, term, weight)));
        writer.addDocument(fields);
      }
    }
  }

  /** Of unit length, for each text that has a word. */
  private static List<Map<String, Float>> tfIdf(List<String> texts) {
    Pattern word = Pattern.compile("[\\p{L}\\p{N}]+");
    Map<String, Integer> documents = new HashMap<>();
    List<Map<String, Float>> vectors = new ArrayList<>();
    for (String text : texts) {
      Map<String, Float> counts = new HashMap<>();
      word.matcher(text.toLowerCase(Locale.ROOT))
          .results()
          .forEach(match -> counts.merge(match.group(), 1f, Float::sum));
      counts.keySet().forEach(term -> documents.merge(term, 1, Integer::sum));
      if (!counts.isEmpty()) {
        vectors.add(counts);
      }
    }
    for (Map<String, Float> vector : vectors) {
      vector.replaceAll(
          (term, count) -> count * (float) Math.log((1.0 + vectors.size()) / documents.get(term)));
      double norm =
          Math.sqrt(vector.values().stream().mapToDouble(weight -> weight * weight).sum());
      vector.replaceAll((_, weight) -> (float) (weight / norm));
    }
    return vectors;
  }
}
