package org.freshet.codec;

import static org.apache.lucene.index.VectorSimilarityFunction.COSINE;
import static org.apache.lucene.index.VectorSimilarityFunction.EUCLIDEAN;
import static org.apache.lucene.index.VectorSimilarityFunction.MAXIMUM_INNER_PRODUCT;
import static org.freshet.codec.VectorIndex.FIELD;
import static org.freshet.quantize.Generated.gaussian;
import static org.freshet.quantize.Generated.gaussians;
import static org.freshet.quantize.Generated.near;
import static org.freshet.quantize.Generated.scaled;
import static org.freshet.quantize.Generated.unit;

import com.carrotsearch.randomizedtesting.annotations.ThreadLeakScope;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.lucene.codecs.KnnVectorsFormat;
import org.apache.lucene.codecs.lucene104.Lucene104Codec;
import org.apache.lucene.document.KnnFloatVectorField;
import org.apache.lucene.document.SortedNumericDocValuesField;
import org.apache.lucene.index.CorruptIndexException;
import org.apache.lucene.index.DirectoryReader;
import org.apache.lucene.index.FieldInfo;
import org.apache.lucene.index.IndexWriter;
import org.apache.lucene.index.IndexWriterConfig;
import org.apache.lucene.index.VectorSimilarityFunction;
import org.apache.lucene.search.IndexSearcher;
import org.apache.lucene.search.KnnFloatVectorQuery;
import org.apache.lucene.search.Query;
import org.apache.lucene.store.Directory;
import org.apache.lucene.store.MMapDirectory;
import org.apache.lucene.tests.util.LuceneTestCase;
import org.freshet.search.Effort;
import org.freshet.search.Metric;
import org.freshet.search.Radius;
import org.freshet.search.SubsetKnnQuery;
import org.freshet.search.Target;
import org.freshet.search.TimeWindow;
import org.freshet.search.VectorRangeQuery;

/** Every search ends with hits or an error, in a small heap, whatever the files or values. */
@LuceneTestCase.SuppressFileSystems("*")
@ThreadLeakScope(ThreadLeakScope.Scope.NONE) // The JDK keeps the thread that waits for processes.
public class BoundedSearchTests extends LuceneTestCase {
  private static final int SIZE = 1500;
  private static final int DIMS = 16;
  private static final int COPIES = 300_000;
  private static final String TIME = "time";

  private static final List<StageOptions> TYPES =
      List.of(
          LvqListsOptions.DEFAULT,
          LvqGraphOptions.DEFAULT,
          new LvqListsOptions(new LvqOptions(4, 8, 4, false), 0),
          new PqInvertedOptions(new PqOptions(4, false), 8),
          new IvfAdcOptions(new PqOptions(4, false), 8),
          new PqTreeOptions(new PqOptions(4, false)),
          new HnswOptions(4, 16));

  public void testRandomDamageToEachKindOfFile() throws Exception {
    List<String> arguments = new ArrayList<>(List.of(Long.toString(random().nextLong())));
    for (StageOptions options : TYPES) {
      VectorSimilarityFunction similarity =
          List.of(COSINE, EUCLIDEAN, MAXIMUM_INNER_PRODUCT).get(arguments.size() % 3);
      arguments.add(write(options, similarity, gaussians(random(), SIZE, DIMS)).toString());
    }
    SmallHeap.run(Damage.class, arguments.toArray(String[]::new));
  }

  /** Damages each file of some indices again and again, and searches them. */
  static final class Damage {
    private static final int DAMAGES_A_FILE = 8;

    public static void main(String[] arguments) throws IOException {
      Random random = new Random(Long.parseLong(arguments[0]));
      for (String folder : List.of(arguments).subList(1, arguments.length)) {
        try (Directory directory = new MMapDirectory(Path.of(folder))) {
          for (String name : directory.listAll()) {
            if (name.matches(".*[.]ve[cqx]")) {
              Path file = Path.of(folder, name);
              byte[] sound = Files.readAllBytes(file);
              for (int i = 0; i < DAMAGES_A_FILE; i++) {
                Files.write(file, damaged(random, sound));
                search(random, directory, name);
              }
              Files.write(file, sound);
            }
          }
        }
      }
    }

    /** A page of one byte, or of noise. */
    private static byte[] damaged(Random random, byte[] sound) {
      byte[] bytes = sound.clone();
      int start = random.nextInt(bytes.length);
      int fill = List.of(0x7f, 0xff, 0, 0x80, -1).get(random.nextInt(5));
      for (int at = start; at < Math.min(start + 4096, bytes.length); at++) {
        bytes[at] = (byte) (fill < 0 ? random.nextInt() : fill);
      }
      return bytes;
    }

    private static void search(Random random, Directory directory, String damaged) {
      for (int i = 0; i < 6; i++) {
        try (DirectoryReader reader = DirectoryReader.open(directory)) {
          for (Query query : queries(reader, gaussian(random, DIMS))) {
            new IndexSearcher(reader).search(query, 10);
          }
        } catch (IOException e) {
          if (!e.toString().contains(damaged)) {
            throw new AssertionError("the failure does not name " + damaged, e);
          }
        }
      }
    }
  }

  private static List<Query> queries(DirectoryReader reader, float[] vector) {
    FieldInfo field = reader.leaves().getFirst().reader().getFieldInfos().fieldInfo(FIELD);
    Radius radius =
        switch (field.getVectorSimilarityFunction()) {
          case EUCLIDEAN -> new Radius(Metric.L2_NORM, 3);
          case MAXIMUM_INNER_PRODUCT -> new Radius(Metric.MAX_INNER_PRODUCT, 8);
          case COSINE, DOT_PRODUCT -> new Radius(Metric.COSINE, 0.6f);
        };
    return List.of(
        SubsetKnnQuery.builder(FIELD, vector, 10).strategy(Strategy.INDEX).build(),
        SubsetKnnQuery.builder(FIELD, vector, 10).effort(new Effort.Candidates(15)).build(),
        SubsetKnnQuery.builder(FIELD, vector, 200).strategy(Strategy.SCAN).build(),
        new KnnFloatVectorQuery(FIELD, vector, 10),
        new VectorRangeQuery(Target.dense(FIELD, vector), radius, false),
        new VectorRangeQuery(Target.dense(FIELD, vector), radius, true));
  }

  public void testAPageOf0x7fInTheCodesFailsASearchThatMeetsItAndNamesTheFile() throws IOException {
    Path folder = write(AutoOptions.DEFAULT, COSINE, gaussians(random(), SIZE, DIMS));
    try (Directory directory = new MMapDirectory(folder)) {
      String name = Stream.of(directory.listAll()).filter(n -> n.endsWith(".veq")).findAny().get();
      byte[] bytes = Files.readAllBytes(folder.resolve(name));
      Arrays.fill(bytes, bytes.length - 8192, bytes.length - 4096, (byte) 0x7f);
      Files.write(folder.resolve(name), bytes);
      try (DirectoryReader reader = DirectoryReader.open(directory)) {
        IndexSearcher searcher = new IndexSearcher(reader);
        CorruptIndexException failure =
            expectThrows(
                CorruptIndexException.class,
                () -> {
                  for (float[] vector : gaussians(random(), 300, DIMS)) {
                    searcher.search(SubsetKnnQuery.builder(FIELD, vector, 10).build(), 10);
                  }
                });
        assertTrue(failure.toString(), failure.toString().contains(name));
      }
    }
  }

  public void testClusteredVectorsOfTheGreatestAndLeastLengthsGiveTheExactHits()
      throws IOException {
    for (StageOptions options : TYPES) {
      for (float length : new float[] {1.8e19f, 1e-18f}) {
        List<float[]> centres = gaussians(random(), 20, DIMS);
        List<float[]> vectors = new ArrayList<>();
        for (int i = 0; i < SIZE + 10; i++) {
          float[] near = near(random(), centres.get(i % centres.size()), 0.2f);
          vectors.add(scaled(unit(near), length));
        }
        VectorSimilarityFunction similarity =
            length > 1 && random().nextBoolean() ? MAXIMUM_INNER_PRODUCT : EUCLIDEAN;
        try (Judge judge = new Judge(options, similarity, vectors.subList(0, SIZE))) {
          List<float[]> queries = vectors.subList(SIZE, vectors.size());
          judge.assertExact(queries, 10);
          for (Effort effort : List.of(Effort.DEFAULT, new Effort.Candidates(15))) {
            double recall = judge.recall(queries, 10, effort);
            assertTrue(options + " " + similarity + " " + length + ": " + recall, recall >= 0.94);
          }
        }
      }
    }
  }

  public void testATimeWindowAmongVeryManyCopiesHoldsOnlyTheNewest() throws Exception {
    List<float[]> copies = Collections.nCopies(COPIES, new float[] {1, 2});
    SmallHeap.run(
        Ties.class,
        write(LvqListsOptions.DEFAULT, EUCLIDEAN, copies).toString(),
        write(LvqGraphOptions.DEFAULT, EUCLIDEAN, copies).toString());
  }

  /** Searches indices in which all vectors are the same, and the last are the newest. */
  static final class Ties {
    public static void main(String[] folders) throws IOException {
      for (String folder : folders) {
        try (Directory directory = new MMapDirectory(Path.of(folder));
            DirectoryReader reader = DirectoryReader.open(directory)) {
          Query all = SortedNumericDocValuesField.newSlowRangeQuery(TIME, 0, COPIES);
          Query query =
              SubsetKnnQuery.builder(FIELD, new float[] {1, 2.1f}, 10)
                  .window(new TimeWindow(TIME, 0, COPIES, all))
                  .build();
          assertEquals(
              IntStream.range(COPIES - 10, COPIES).boxed().toList(),
              Stream.of(new IndexSearcher(reader).search(query, 10).scoreDocs)
                  .map(hit -> hit.doc)
                  .toList());
        }
      }
    }
  }

  private static Path write(
      StageOptions options, VectorSimilarityFunction similarity, List<float[]> vectors)
      throws IOException {
    Path folder = createTempDir();
    IndexWriterConfig config =
        new IndexWriterConfig()
            .setCodec(
                new Lucene104Codec() {
                  @Override
                  public KnnVectorsFormat getKnnVectorsFormatForField(String field) {
                    return new FreshetVectorsFormat(options);
                  }
                })
            .setRAMBufferSizeMB(256)
            .setUseCompoundFile(false);
    try (Directory directory = new MMapDirectory(folder);
        IndexWriter writer = new IndexWriter(directory, config)) {
      for (int doc = 0; doc < vectors.size(); doc++) {
        writer.addDocument(
            List.of(
                new KnnFloatVectorField(FIELD, vectors.get(doc), similarity),
                new SortedNumericDocValuesField(TIME, doc)));
      }
    }
    return folder;
  }
}
