package org.freshet.search;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Collectors;
import org.apache.lucene.document.Document;
import org.apache.lucene.document.Field;
import org.apache.lucene.document.IntField;
import org.apache.lucene.index.IndexReader;
import org.apache.lucene.index.LeafReaderContext;
import org.apache.lucene.index.StoredFields;
import org.apache.lucene.search.BooleanClause.Occur;
import org.apache.lucene.search.BooleanQuery;
import org.apache.lucene.search.DocIdSetIterator;
import org.apache.lucene.search.IndexSearcher;
import org.apache.lucene.search.Query;
import org.apache.lucene.store.Directory;
import org.apache.lucene.tests.index.RandomIndexWriter;
import org.apache.lucene.tests.search.QueryUtils;
import org.apache.lucene.tests.util.LuceneTestCase;
import org.apache.lucene.util.IOUtils;
import org.freshet.codec.Strategy;
import org.freshet.sparse.SparseVector;

/** Searches of sparse vectors equal brute force. */
public class SparseSearchTests extends LuceneTestCase {
  private static final String FIELD = "terms";

  /** By id; null for a document that is deleted or has no vector. */
  private final List<Map<String, Float>> vectors = new ArrayList<>();

  private Directory directory;
  private IndexReader reader;
  private IndexSearcher searcher;
  private int[] ids;

  @Override
  public void setUp() throws Exception {
    super.setUp();
    directory = newDirectory();
    try (RandomIndexWriter writer = new RandomIndexWriter(random(), directory)) {
      for (int id = 0; id < 1200; id++) {
        vectors.add(random().nextInt(10) == 0 ? null : randomVector());
        Document document = new Document();
        document.add(new IntField("id", id, Field.Store.YES));
        if (vectors.get(id) != null) {
          SparseVectorFields.of(FIELD, SparseVector.of(vectors.get(id))).forEach(document::add);
        }
        writer.addDocument(document);
      }
      for (int id = 0; id < vectors.size(); id += 13) {
        writer.deleteDocuments(IntField.newExactQuery("id", id));
        vectors.set(id, null);
      }
      reader = writer.getReader();
    }
    searcher = newSearcher(reader);
    ids = new int[reader.maxDoc()];
    StoredFields stored = reader.storedFields();
    for (int doc = 0; doc < ids.length; doc++) {
      ids[doc] = stored.document(doc).getField("id").numericValue().intValue();
    }
  }

  @Override
  public void tearDown() throws Exception {
    IOUtils.close(reader, directory);
    super.tearDown();
  }

  /** A few common terms and many rare ones; often an earlier vector with one term more. */
  private Map<String, Float> randomVector() {
    Map<String, Float> earlier =
        vectors.isEmpty() || random().nextBoolean()
            ? null
            : vectors.get(random().nextInt(vectors.size()));
    Map<String, Float> vector = earlier == null ? new HashMap<>() : new HashMap<>(earlier);
    int style = random().nextInt(20);
    for (int terms = earlier == null ? random().nextInt(1, 12) : random().nextInt(2);
        terms > 0;
        terms--) {
      float weight =
          style == 0
              ? (float) Math.pow(10, random().nextInt(-40, 39))
              : style < 8 ? 1 : random().nextFloat(0.01f, 5);
      vector.put("\u00e9" + (int) Math.pow(3000, random().nextDouble()), weight);
    }
    return vector;
  }

  public void testRanges() throws IOException {
    for (int round = 0; round < 150; round++) {
      Metric metric = random().nextBoolean() ? Metric.JACCARD : Metric.SPARSE_COSINE;
      Map<String, Float> query = randomVector();
      int end = random().nextBoolean() ? vectors.size() : random().nextInt(1, 100);
      Map<Integer, Float> expected = scores(metric, query, end);
      // Often exactly on a document's score, and so at 0 and at 1 too.
      List<Float> scores = List.copyOf(new TreeSet<>(expected.values()));
      float least =
          scores.isEmpty() || random().nextInt(4) == 0
              ? random().nextFloat()
              : scores.get(random().nextInt(scores.size()));
      expected.values().removeIf(score -> score < least);
      Query range = new VectorRangeQuery(target(metric, query), new Radius(metric, least), false);
      Query both =
          new BooleanQuery.Builder().add(range, Occur.MUST).add(before(end), Occur.FILTER).build();
      assertEquals(expected, hits(both));
      QueryUtils.check(range);
    }
  }

  public void testNearest() throws IOException {
    for (int round = 0; round < 150; round++) {
      Metric metric = random().nextBoolean() ? Metric.JACCARD : Metric.SPARSE_COSINE;
      Map<String, Float> query = randomVector();
      int end = random().nextBoolean() ? vectors.size() : random().nextInt(1, 100);
      int k = 1 << random().nextInt(10);
      Map<Integer, Float> all = scores(metric, query, end);
      Map<Integer, Float> hits =
          hits(
              SubsetKnnQuery.builder(target(metric, query), k)
                  .filter(before(end))
                  .strategy(Strategy.values()[round % 3])
                  .build());
      assertTrue(all.entrySet().containsAll(hits.entrySet()));
      assertEquals(best(all, k), best(hits, Integer.MAX_VALUE));
    }
  }

  public void testADocumentScoresOneAgainstItself() throws IOException {
    for (int id = 0; id < vectors.size(); id++) {
      Metric metric = id % 2 == 0 ? Metric.JACCARD : Metric.SPARSE_COSINE;
      if (vectors.get(id) != null) {
        assertEquals(
            Float.valueOf(1),
            hits(new VectorRangeQuery(
                    target(metric, vectors.get(id)), new Radius(metric, 1), false))
                .get(id));
      }
    }
  }

  public void testRareTermsSpareTheCommonOnes() throws IOException {
    Map<String, Float> query = Map.of("\u00e91", 0.1f, "\u00e92", 0.1f, "absent", 5f);
    for (LeafReaderContext segment : searcher.getLeafContexts()) {
      DocIdSetIterator nominees =
          target(Metric.SPARSE_COSINE, query)
              .candidates(
                  new Target.Part(segment.reader(), segment.reader().maxDoc()),
                  new Radius(Metric.SPARSE_COSINE, 0.8f),
                  false,
                  () -> false)
              .iterator(Long.MAX_VALUE);
      assertEquals(DocIdSetIterator.NO_MORE_DOCS, nominees.nextDoc());
    }
  }

  private static List<Float> best(Map<Integer, Float> scores, int k) {
    return scores.values().stream().sorted(Comparator.reverseOrder()).limit(k).toList();
  }

  private static Target target(Metric metric, Map<String, Float> query) {
    return Target.sparse(FIELD, SparseVector.of(query), metric);
  }

  private static Query before(int end) {
    return IntField.newRangeQuery("id", 0, end - 1);
  }

  private Map<Integer, Float> hits(Query query) throws IOException {
    return Arrays.stream(searcher.search(query, vectors.size()).scoreDocs)
        .collect(Collectors.toMap(hit -> ids[hit.doc], hit -> hit.score));
  }

  private Map<Integer, Float> scores(Metric metric, Map<String, Float> query, int end) {
    Map<Integer, Float> scores = new HashMap<>();
    for (int id = 0; id < end; id++) {
      Map<String, Float> vector = vectors.get(id);
      if (vector == null) {
        continue;
      }
      Set<String> terms = new TreeSet<>(query.keySet());
      terms.addAll(vector.keySet());
      double[] sums = new double[5];
      for (String term : terms) {
        double a = query.getOrDefault(term, 0f);
        double b = vector.getOrDefault(term, 0f);
        double[] parts = {Math.min(a, b), Math.max(a, b), a * b, a * a, b * b};
        Arrays.setAll(sums, i -> sums[i] + parts[i]);
      }
      scores.put(
          id,
          (float)
              (metric == Metric.JACCARD
                  ? sums[0] / sums[1]
                  : sums[2] / Math.sqrt(sums[3] * sums[4])));
    }
    return scores;
  }
}
