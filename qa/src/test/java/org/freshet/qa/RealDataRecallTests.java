package org.freshet.qa;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;
import static org.junit.Assume.assumeTrue;

import java.io.IOException;
import java.nio.file.Files;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.function.IntPredicate;
import org.apache.lucene.codecs.KnnVectorsFormat;
import org.apache.lucene.codecs.lucene104.Lucene104Codec;
import org.apache.lucene.document.Field;
import org.apache.lucene.document.KeywordField;
import org.apache.lucene.document.KnnFloatVectorField;
import org.apache.lucene.index.DirectoryReader;
import org.apache.lucene.index.IndexWriter;
import org.apache.lucene.index.IndexWriterConfig;
import org.apache.lucene.index.NoMergePolicy;
import org.apache.lucene.search.IndexSearcher;
import org.apache.lucene.search.Query;
import org.apache.lucene.search.ScoreDoc;
import org.apache.lucene.store.Directory;
import org.apache.lucene.store.MMapDirectory;
import org.elasticsearch.common.logging.LogConfigurator;
import org.freshet.codec.FreshetVectorsFormat;
import org.freshet.search.Effort;
import org.freshet.search.SubsetKnnQuery;
import org.freshet.tools.data.Dataset;
import org.freshet.tools.data.Datasets;
import org.freshet.tools.data.FashionMnist;
import org.freshet.tools.io.Cache;
import org.junit.BeforeClass;
import org.junit.Rule;
import org.junit.Test;
import org.junit.rules.TemporaryFolder;

/**
 * The promises of {@code docs/recall.md} on real data, through the Java API with default options:
 * the mean recall is at least the target less 0.01, and a score is that of the floats to 0.0001 of
 * itself.
 */
public class RealDataRecallTests {
  private static final String VECTOR = "vector";
  private static final int K = 10;
  private static final float[] TARGETS = {0.9f, 0.95f, 0.99f};
  private static final double RECALL_TOLERANCE = 0.01;
  private static final double SCORE_TOLERANCE_PERCENT = 0.01;

  /** Segments end at these shares of the data, so that they differ in size as in a stream. */
  private static final double[] SEGMENT_ENDS = {0.6, 0.85, 0.95, 1};

  @Rule public final TemporaryFolder temporary = new TemporaryFolder();

  private final Datasets datasets = new Datasets(Cache.standard());

  /** Lucene loads every format on the class path, and those of Elasticsearch log. */
  @BeforeClass
  public static void startLogging() {
    LogConfigurator.configureESLogging();
  }

  @Test
  public void photosUnderL2() throws IOException {
    assumeTrue("Fashion-MNIST is not installed", Files.isDirectory(FashionMnist.folder()));
    check(datasets.fashionSample(20_000, 300), "Sandal|Sneaker|Ankle boot|Bag|Dress");
  }

  @Test
  public void glossesUnderCosine() throws IOException {
    check(datasets.wordNetSample(3000, 300), "noun.*");
  }

  /** Without a filter, with one that ignores the vectors, and with one that keeps some classes. */
  private void check(Dataset data, String classes) throws IOException {
    IntPredicate third = id -> id % 3 == 0;
    IntPredicate inClasses = id -> data.labels().get(id).category().matches(classes);
    try (Directory directory = new MMapDirectory(temporary.newFolder().toPath())) {
      write(directory, data, third, inClasses);
      try (DirectoryReader reader = DirectoryReader.open(directory)) {
        assertThat(reader.leaves()).hasSize(SEGMENT_ENDS.length);
        IndexSearcher searcher = new IndexSearcher(reader);
        check(searcher, data, _ -> true, null);
        check(searcher, data, third, KeywordField.newExactQuery("third", "true"));
        check(searcher, data, inClasses, KeywordField.newExactQuery("classes", "true"));
      }
    }
  }

  private void check(IndexSearcher searcher, Dataset all, IntPredicate accepted, Query filter)
      throws IOException {
    boolean[] passes = new boolean[all.size()];
    for (int id = 0; id < passes.length; id++) {
      passes[id] = accepted.test(id);
    }
    Dataset data = all.among(id -> passes[id], K);
    for (float target : TARGETS) {
      String what = data.name() + ", filter " + filter + ", target " + target;
      int[][] found = new int[data.queries().length][];
      for (int query = 0; query < found.length; query++) {
        Query nearest =
            SubsetKnnQuery.builder(VECTOR, data.queries()[query], K)
                .filter(filter)
                .effort(new Effort.TargetRecall(target))
                .build();
        ScoreDoc[] hits = searcher.search(nearest, K).scoreDocs;
        assertThat(hits).as(what).hasSize(K).allMatch(hit -> passes[hit.doc]);
        for (ScoreDoc hit : hits) {
          assertThat(hit.score)
              .as("%s: score of %d for query %d", what, hit.doc, query)
              .isCloseTo(data.score(query, hit.doc), withinPercentage(SCORE_TOLERANCE_PERCENT));
        }
        found[query] = Arrays.stream(hits).mapToInt(hit -> hit.doc).toArray();
      }
      double recall = data.recall(found, K);
      System.out.printf(Locale.ROOT, "%s: recall %.4f%n", what, recall);
      assertThat(recall).as(what).isGreaterThanOrEqualTo(target - RECALL_TOLERANCE);
    }
  }

  /** Nothing is merged, so a document's number is its vector's id. */
  private static void write(
      Directory directory, Dataset data, IntPredicate third, IntPredicate inClasses)
      throws IOException {
    IndexWriterConfig config =
        new IndexWriterConfig()
            .setMergePolicy(NoMergePolicy.INSTANCE)
            .setRAMBufferSizeMB(512)
            .setCodec(
                new Lucene104Codec() {
                  @Override
                  public KnnVectorsFormat getKnnVectorsFormatForField(String field) {
                    return new FreshetVectorsFormat();
                  }
                });
    try (IndexWriter writer = new IndexWriter(directory, config)) {
      int id = 0;
      for (double end : SEGMENT_ENDS) {
        for (; id < end * data.size(); id++) {
          writer.addDocument(
              List.of(
                  new KnnFloatVectorField(VECTOR, data.base()[id], data.similarity().function()),
                  new KeywordField("third", "" + third.test(id), Field.Store.NO),
                  new KeywordField("classes", "" + inClasses.test(id), Field.Store.NO)));
        }
        writer.flush();
      }
    }
  }
}
