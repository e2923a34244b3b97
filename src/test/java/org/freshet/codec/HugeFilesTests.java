package org.freshet.codec;

import static org.apache.lucene.index.VectorSimilarityFunction.EUCLIDEAN;
import static org.freshet.codec.VectorIndex.FIELD;

import com.carrotsearch.randomizedtesting.annotations.TimeoutSuite;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import org.apache.lucene.document.KnnFloatVectorField;
import org.apache.lucene.index.CodecReader;
import org.apache.lucene.index.DirectoryReader;
import org.apache.lucene.index.IndexWriter;
import org.apache.lucene.index.IndexWriterConfig;
import org.apache.lucene.index.LogDocMergePolicy;
import org.apache.lucene.index.SerialMergeScheduler;
import org.apache.lucene.search.IndexSearcher;
import org.apache.lucene.search.KnnFloatVectorQuery;
import org.apache.lucene.search.ScoreDoc;
import org.apache.lucene.store.Directory;
import org.apache.lucene.store.MMapDirectory;
import org.apache.lucene.tests.util.LuceneTestCase;
import org.apache.lucene.tests.util.TestUtil;
import org.apache.lucene.tests.util.TimeUnits;
import org.junit.BeforeClass;

/** Tables beyond 2 GB. Slow, and needs 25 GB of disk. */
@LuceneTestCase.SuppressFileSystems("*")
@TimeoutSuite(millis = TimeUnits.HOUR)
public class HugeFilesTests extends LuceneTestCase {
  @BeforeClass
  public static void onlyInTheSlowSuite() {
    assumeTrue("slow", Boolean.getBoolean("tests.slow"));
  }

  public void testRawVectorsAndCodes() throws IOException {
    StageOptions options = new LvqFlatOptions(new LvqOptions(8, 0, 1, true));
    assertFindsThroughout(options, 540_000, 4096, "vec", "veq");
  }

  public void testTheGraph() throws IOException {
    // In three dimensions, four bits cannot tell so many neighbours apart.
    StageOptions options = new LvqGraphOptions(new LvqOptions(8, 0, 1, true), 256, 12, 1.2f);
    assertFindsThroughout(options, 2_900_000, 3, "vex");
  }

  private static void assertFindsThroughout(
      StageOptions options, int size, int dims, String... parts) throws IOException {
    LogDocMergePolicy inOrder = new LogDocMergePolicy();
    inOrder.setMergeFactor(100);
    inOrder.setNoCFSRatio(0);
    IndexWriterConfig config =
        new IndexWriterConfig()
            .setCodec(TestUtil.alwaysKnnVectorsFormat(new FreshetVectorsFormat(options)))
            .setMergePolicy(inOrder)
            .setMergeScheduler(new SerialMergeScheduler())
            .setUseCompoundFile(false)
            .setRAMBufferSizeMB(1024);
    try (Directory directory = new MMapDirectory(createTempDir())) {
      try (IndexWriter writer = new IndexWriter(directory, config)) {
        for (int doc = 0; doc < size; doc++) {
          writer.addDocument(List.of(new KnnFloatVectorField(FIELD, vector(doc, dims), EUCLIDEAN)));
        }
        writer.forceMerge(1);
      }
      try (DirectoryReader reader = DirectoryReader.open(directory)) {
        CodecReader segment = (CodecReader) getOnlyLeafReader(reader);
        Map<String, Long> bytes = StageInfo.of(segment, FIELD).bytes();
        for (String part : parts) {
          assertTrue(bytes.toString(), bytes.get(part) > 1L << 31);
          int across = (int) ((double) (1L << 31) / bytes.get(part) * size);
          for (int doc : new int[] {0, across - 1, across, across + 1, size - 1}) {
            ScoreDoc best =
                new IndexSearcher(reader)
                    .search(new KnnFloatVectorQuery(FIELD, vector(doc, dims), 100), 1)
                    .scoreDocs[0];
            assertEquals(doc, best.doc);
          }
        }
      }
    }
  }

  private static float[] vector(int doc, int dims) {
    SplittableRandom random = new SplittableRandom(doc);
    float[] vector = new float[dims];
    for (int i = 0; i < dims; i++) {
      vector[i] = random.nextFloat(100);
    }
    return vector;
  }
}
