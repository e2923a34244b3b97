package org.freshet.codec;

import static org.junit.Assert.assertEquals;
import static org.junit.Assert.assertTrue;

import java.io.Closeable;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import org.apache.lucene.codecs.KnnVectorsFormat;
import org.apache.lucene.document.Document;
import org.apache.lucene.document.Field;
import org.apache.lucene.document.IntField;
import org.apache.lucene.document.KnnFloatVectorField;
import org.apache.lucene.index.CodecReader;
import org.apache.lucene.index.DirectoryReader;
import org.apache.lucene.index.FloatVectorValues;
import org.apache.lucene.index.IndexWriter;
import org.apache.lucene.index.IndexWriterConfig;
import org.apache.lucene.index.LeafReader;
import org.apache.lucene.index.SerialMergeScheduler;
import org.apache.lucene.index.StoredFields;
import org.apache.lucene.index.VectorSimilarityFunction;
import org.apache.lucene.search.IndexSearcher;
import org.apache.lucene.search.KnnFloatVectorQuery;
import org.apache.lucene.search.Query;
import org.apache.lucene.search.ScoreDoc;
import org.apache.lucene.store.Directory;
import org.apache.lucene.tests.util.LuceneTestCase;
import org.apache.lucene.tests.util.TestUtil;
import org.apache.lucene.util.IOUtils;
import org.apache.lucene.util.LongHeap;
import org.apache.lucene.util.NumericUtils;
import org.freshet.stage.Stage;

/** A Lucene index that remembers its vectors, so that it can judge its own answers. */
public final class VectorIndex implements Closeable {
  /** The vector field. */
  public static final String FIELD = "vector";

  /** An int field that numbers the documents in the order they were added. */
  public static final String ID = "id";

  /** A document found, and its score. */
  public record Hit(int id, float score) {}

  private final VectorSimilarityFunction similarity;
  private final Directory directory;
  private final IndexWriter writer;

  /** By id; null for a document that is deleted or has no vector. */
  private final List<float[]> vectors = new ArrayList<>();

  private DirectoryReader reader;

  /** An empty index in any of Lucene's test directories, mapped or not. */
  public VectorIndex(StageOptions options, VectorSimilarityFunction similarity) throws IOException {
    this(new FreshetVectorsFormat(options), similarity, config -> {});
  }

  /** As above, with a chance to change the writer's configuration. */
  public VectorIndex(
      KnnVectorsFormat format,
      VectorSimilarityFunction similarity,
      Consumer<IndexWriterConfig> configure)
      throws IOException {
    this.similarity = similarity;
    this.directory =
        LuceneTestCase.random().nextBoolean()
            ? LuceneTestCase.newDirectory()
            : LuceneTestCase.newFSDirectory(LuceneTestCase.createTempDir());
    IndexWriterConfig config =
        new IndexWriterConfig()
            .setCodec(TestUtil.alwaysKnnVectorsFormat(format))
            .setMergeScheduler(new SerialMergeScheduler())
            .setRAMBufferSizeMB(256)
            .setUseCompoundFile(LuceneTestCase.random().nextBoolean());
    configure.accept(config);
    this.writer = new IndexWriter(directory, config);
  }

  public IndexWriter writer() {
    return writer;
  }

  /** The vector of a live document, or null. */
  public float[] vector(int id) {
    return vectors.get(id);
  }

  /** A document with the next id, for the caller to add. {@code vector} may be null. */
  public Document document(float[] vector) {
    Document document = new Document();
    document.add(new IntField(ID, vectors.size(), Field.Store.YES));
    if (vector != null) {
      document.add(new KnnFloatVectorField(FIELD, vector, similarity));
    }
    vectors.add(vector);
    return document;
  }

  /** Adds a document for each vector, and flushes them as one segment. */
  public VectorIndex addSegment(List<float[]> segment) throws IOException {
    for (float[] vector : segment) {
      writer.addDocument(document(vector));
    }
    writer.flush();
    return this;
  }

  public void delete(IntPredicate ids) throws IOException {
    writer.deleteDocuments(filter(ids));
    IntStream.range(0, vectors.size()).filter(ids).forEach(id -> vectors.set(id, null));
  }

  public Query filter(IntPredicate ids) {
    return IntField.newSetQuery(ID, IntStream.range(0, vectors.size()).filter(ids).toArray());
  }

  /** A searcher that sees all changes so far. */
  public IndexSearcher searcher() throws IOException {
    DirectoryReader fresh =
        reader == null ? DirectoryReader.open(writer) : DirectoryReader.openIfChanged(reader);
    if (fresh != null) {
      IOUtils.close(reader);
      reader = fresh;
    }
    IndexSearcher searcher = new IndexSearcher(reader);
    searcher.setQueryCache(null);
    return searcher;
  }

  /** The stage of the only segment. */
  public Stage stage() throws IOException {
    CodecReader only = (CodecReader) LuceneTestCase.getOnlyLeafReader(searcher().getIndexReader());
    return FreshetVectorsReader.of(only.getVectorReader(), FIELD).stage(FIELD);
  }

  /** The vectors that the only segment gives back, by id. */
  public Map<Integer, float[]> storedVectors() throws IOException {
    LeafReader only = LuceneTestCase.getOnlyLeafReader(searcher().getIndexReader());
    FloatVectorValues values = only.getFloatVectorValues(FIELD);
    StoredFields fields = only.storedFields();
    Map<Integer, float[]> stored = new HashMap<>();
    for (int ord = 0; ord < values.size(); ord++) {
      int id = fields.document(values.ordToDoc(ord)).getField(ID).numericValue().intValue();
      stored.put(id, values.vectorValue(ord).clone());
    }
    return stored;
  }

  public List<Hit> hits(Query query, int k) throws IOException {
    IndexSearcher searcher = searcher();
    List<Hit> hits = new ArrayList<>();
    var stored = searcher.storedFields();
    for (ScoreDoc hit : searcher.search(query, k).scoreDocs) {
      assertTrue("score " + hit.score, Float.isFinite(hit.score) && hit.score >= 0);
      hits.add(new Hit(stored.document(hit.doc).getField(ID).numericValue().intValue(), hit.score));
    }
    return hits;
  }

  /**
   * The best {@code k} of a search for {@code candidates}, among {@code ids} unless that is null.
   */
  public List<Hit> search(float[] query, int k, int candidates, IntPredicate ids)
      throws IOException {
    return hits(
        new KnnFloatVectorQuery(FIELD, query, candidates, ids == null ? null : filter(ids)), k);
  }

  public float exactScore(float[] query, int id) {
    return similarity.compare(query, vectors.get(id));
  }

  /**
   * The share of {@code hits} that score as well as the exact k-th best, so that ties do not
   * matter. Fails unless there are as many hits as there can be, all distinct, live and among
   * {@code ids}.
   */
  public double recall(float[] query, int k, IntPredicate ids, List<Hit> hits) {
    IntPredicate matches = id -> vectors.get(id) != null && (ids == null || ids.test(id));
    LongHeap best = new LongHeap(k);
    for (int id = 0; id < vectors.size(); id++) {
      if (matches.test(id)) {
        best.insertWithOverflow(NumericUtils.floatToSortableInt(exactScore(query, id)));
      }
    }
    assertEquals(best.size(), hits.size());
    assertEquals(hits.size(), hits.stream().mapToInt(Hit::id).filter(matches).distinct().count());
    if (hits.isEmpty()) {
      return 1;
    }
    float cut = NumericUtils.sortableIntToFloat((int) best.top()) * (1 - 1e-4f);
    return hits.stream().filter(hit -> exactScore(query, hit.id) >= cut).count()
        / (double) hits.size();
  }

  /** The mean {@link #recall} at 10 of searches for 100 candidates. */
  public double recall(List<float[]> queries, IntPredicate ids) throws IOException {
    double[] recalls = new double[queries.size()];
    for (int i = 0; i < recalls.length; i++) {
      recalls[i] = recall(queries.get(i), 10, ids, search(queries.get(i), 10, 100, ids));
    }
    return Arrays.stream(recalls).average().orElseThrow();
  }

  @Override
  public void close() throws IOException {
    IOUtils.close(reader, writer, directory);
  }
}
