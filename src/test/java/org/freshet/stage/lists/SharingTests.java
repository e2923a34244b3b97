package org.freshet.stage.lists;

import static org.freshet.quantize.Generated.gaussians;

import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.atomic.AtomicInteger;
import org.apache.lucene.codecs.Codec;
import org.apache.lucene.codecs.KnnVectorsFormat;
import org.apache.lucene.codecs.lucene104.Lucene104Codec;
import org.apache.lucene.document.KnnFloatVectorField;
import org.apache.lucene.index.CodecReader;
import org.apache.lucene.index.DirectoryReader;
import org.apache.lucene.index.IndexWriter;
import org.apache.lucene.index.IndexWriterConfig;
import org.apache.lucene.index.LeafReader;
import org.apache.lucene.index.LeafReaderContext;
import org.apache.lucene.index.NoMergePolicy;
import org.apache.lucene.index.SegmentReader;
import org.apache.lucene.index.TieredMergePolicy;
import org.apache.lucene.search.IndexSearcher;
import org.apache.lucene.store.Directory;
import org.apache.lucene.store.MMapDirectory;
import org.apache.lucene.store.NIOFSDirectory;
import org.apache.lucene.tests.search.CheckHits;
import org.apache.lucene.tests.util.LuceneTestCase;
import org.freshet.codec.AutoOptions;
import org.freshet.codec.FreshetVectorsFormat;
import org.freshet.codec.LvqListsOptions;
import org.freshet.codec.LvqOptions;
import org.freshet.codec.StageHandshake;
import org.freshet.codec.StageOptions;
import org.freshet.codec.Strategy;
import org.freshet.quantize.DenseVector;
import org.freshet.search.SubsetKnnQuery;
import org.freshet.stage.Stage;
import org.freshet.stage.lvq.LvqStage;
import org.freshet.stage.store.Table;

/** Which segments share a codebook, and that each answers alike whatever it shares. */
@LuceneTestCase.SuppressFileSystems("*")
public class SharingTests extends LuceneTestCase {
  private static final int DIMS = 32;
  private static final int SIZE = 2000;
  private static final String FIELD = "vector";

  private Clumps clumps;

  @Override
  public void setUp() throws Exception {
    super.setUp();
    clumps = Clumps.of(random(), 50, DIMS, 0.7f);
  }

  public void testFlushesShareAlsoAfterTheIndexIsOpenedAgain() throws IOException {
    Path folder = createTempDir();
    try (Directory directory = new MMapDirectory(folder);
        IndexWriter writer = writer(directory)) {
      flush(writer, clumps.draw(random(), SIZE));
      flush(writer, clumps.draw(random(), SIZE / 4));
    }
    try (Directory directory = new NIOFSDirectory(folder);
        IndexWriter writer = writer(directory);
        DirectoryReader _ = DirectoryReader.open(writer)) {
      flush(writer, clumps.draw(random(), SIZE));
      assertEquals(List.of(0, 0, 0), codebooks(writer));
    }
  }

  public void testACodebookThatIsDamagedOrCannotBeReadIsPassedOver() throws IOException {
    for (boolean closed : new boolean[] {false, true}) {
      try (Directory directory = new MMapDirectory(createTempDir());
          IndexWriter writer = writer(directory)) {
        flush(writer, clumps.draw(random(), SIZE));
        Codebook bad;
        Codebooks shard;
        try (DirectoryReader reader = DirectoryReader.open(writer)) {
          SegmentReader segment = (SegmentReader) getOnlyLeafReader(reader);
          Codebook good = codebookOf(segment);
          byte[] blocks = good.blocks().toBytes();
          blocks[random().nextInt(blocks.length)] ^= 1;
          Table damaged = Table.of(blocks, good.blocks().rowBytes());
          bad =
              closed ? good : new Codebook(good.id(), good.header(), damaged, good.centreBlocks());
          shard =
              Codebooks.of(segment.getSegmentInfo().info, segment.getFieldInfos().fieldInfo(FIELD));
          assertTrue(good.isSameAs(shard.take(good)));
          writer.rollback();
          assertTrue(closed || bad.verifiedCopy() == null);
        }
        assertEquals(List.of(), shard.offered());
        try (Closeable _ = shard.opened(bad)) {
          assertNull(shard.take(bad));
        }
      }
    }
  }

  public void testANewTopicBringsItsOwnAndAnOldOneFindsItsAgain() throws IOException {
    Clumps other = Clumps.of(random(), 50, DIMS, 0.7f);
    try (Directory directory = newDirectory();
        IndexWriter writer = writer(directory)) {
      for (Clumps topic : List.of(clumps, other, other, clumps)) {
        flush(writer, topic.draw(random(), SIZE));
      }
      assertEquals(List.of(0, 1, 1, 0), codebooks(writer));
    }
  }

  public void testVectorsThatCrowdIntoAFewListsBringTheirOwn() throws IOException {
    try (Directory directory = newDirectory();
        IndexWriter writer = writer(directory)) {
      flush(writer, clumps.draw(random(), SIZE));
      flush(writer, new Clumps(clumps.centres().subList(0, 1), 0.3f).draw(random(), SIZE));
      assertEquals(List.of(0, 1), codebooks(writer));
    }
  }

  public void testATinySegmentCarriesNoLargeCodebook() throws IOException {
    try (Directory directory = newDirectory();
        IndexWriter writer = writer(directory)) {
      flush(writer, clumps.draw(random(), 2 * SIZE));
      flush(writer, clumps.draw(random(), ListStages.MIN_SIZE));
      assertEquals(List.of(0, 1), codebooks(writer));
    }
  }

  public void testNoCodebookReachesAnotherIndexExceptWithItsSegments() throws IOException {
    try (Directory first = newDirectory();
        Directory second = newDirectory();
        IndexWriter other = writer(second)) {
      try (IndexWriter writer = writer(first)) {
        flush(writer, clumps.draw(random(), SIZE));
        flush(other, clumps.draw(random(), SIZE));
      }
      other.addIndexes(first);
      try (DirectoryReader reader = DirectoryReader.open(first)) {
        other.getConfig().setMergePolicy(new TieredMergePolicy().setSegmentsPerTier(50));
        assertEquals(List.of(0, 1), codebooks(other));
        other.addIndexes((CodecReader) getOnlyLeafReader(reader));
      }
      assertEquals(3, codebooks(other).size());
      assertEquals(2, Set.copyOf(codebooks(other)).size());
    }
  }

  public void testTheHitsAndTheWorkDoNotDependOnTheThreadsThatDivideTheLists() throws Exception {
    // Vectors without structure have most of their lists scanned, in long turns.
    AtomicInteger tasks = new AtomicInteger();
    try (Directory directory = new MMapDirectory(createTempDir());
        IndexWriter writer = writer(directory, new LvqListsOptions(LvqOptions.DEFAULT, 64));
        ExecutorService threads = Executors.newFixedThreadPool(3)) {
      flush(writer, gaussians(random(), 9000, 2048));
      try (DirectoryReader reader = DirectoryReader.open(writer)) {
        IndexSearcher alone = new IndexSearcher(reader);
        IndexSearcher divided =
            new IndexSearcher(
                reader,
                task -> {
                  tasks.incrementAndGet();
                  threads.execute(task);
                });
        for (float[] vector : gaussians(random(), 3, 2048)) {
          SubsetKnnQuery query =
              SubsetKnnQuery.builder(FIELD, vector, 2000).strategy(Strategy.INDEX).build();
          assertEquals(query.stages(alone), query.stages(divided));
          CheckHits.checkEqual(
              query, alone.search(query, 2000).scoreDocs, divided.search(query, 2000).scoreDocs);
        }
      }
    }
    assertTrue(tasks.get() > 0);
  }

  private static IndexWriter writer(Directory directory) throws IOException {
    return writer(directory, AutoOptions.DEFAULT);
  }

  /** It makes a new format for each segment, as many programs do. */
  private static IndexWriter writer(Directory directory, StageOptions options) throws IOException {
    Codec codec =
        new Lucene104Codec() {
          @Override
          public KnnVectorsFormat getKnnVectorsFormatForField(String field) {
            return new FreshetVectorsFormat(options);
          }
        };
    return new IndexWriter(
        directory,
        new IndexWriterConfig()
            .setCodec(codec)
            .setRAMBufferSizeMB(200)
            .setMergePolicy(NoMergePolicy.INSTANCE));
  }

  private static void flush(IndexWriter writer, List<float[]> vectors) throws IOException {
    for (float[] vector : vectors) {
      writer.addDocument(List.of(new KnnFloatVectorField(FIELD, vector)));
    }
    writer.flush();
  }

  /** For each segment, the number of the first that has its codebook. */
  private static List<Integer> codebooks(IndexWriter writer) throws IOException {
    List<Codebook.Id> ids = new ArrayList<>();
    try (DirectoryReader reader = DirectoryReader.open(writer)) {
      for (LeafReaderContext segment : reader.leaves()) {
        ids.add(codebookOf(segment.reader()).id());
      }
    }
    return ids.stream().map(ids::indexOf).toList();
  }

  private static Codebook codebookOf(LeafReader segment) throws IOException {
    Stage stage = StageHandshake.stageOf(segment, FIELD, DenseVector.of(new float[DIMS])).stage();
    return ((ListStages.Lists) ((LvqStage) stage).index()).stored().codebook();
  }
}
