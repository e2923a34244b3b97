package org.freshet.codec;

import static org.apache.lucene.index.VectorSimilarityFunction.EUCLIDEAN;
import static org.freshet.codec.VectorIndex.FIELD;
import static org.freshet.quantize.Generated.gaussian;
import static org.freshet.quantize.Generated.gaussians;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import java.util.zip.CRC32;
import org.apache.lucene.codecs.CodecUtil;
import org.apache.lucene.document.KnnFloatVectorField;
import org.apache.lucene.index.CorruptIndexException;
import org.apache.lucene.index.DirectoryReader;
import org.apache.lucene.index.IndexFormatTooNewException;
import org.apache.lucene.index.IndexFormatTooOldException;
import org.apache.lucene.index.IndexWriter;
import org.apache.lucene.index.IndexWriterConfig;
import org.apache.lucene.index.LogDocMergePolicy;
import org.apache.lucene.index.SerialMergeScheduler;
import org.apache.lucene.search.IndexSearcher;
import org.apache.lucene.search.Query;
import org.apache.lucene.store.ByteBuffersDirectory;
import org.apache.lucene.store.Directory;
import org.apache.lucene.store.MMapDirectory;
import org.apache.lucene.tests.store.MockDirectoryWrapper;
import org.apache.lucene.tests.util.LuceneTestCase;
import org.apache.lucene.tests.util.TestUtil;
import org.freshet.search.SubsetKnnQuery;

/** Damage to any of Freshet's files is reported as corruption, and a failing disk leaks nothing. */
public class DamagedFilesTests extends LuceneTestCase {
  private static final int SIZE = 1100;
  private static final int DIMS = 8;
  private static final int DAMAGES_A_FILE = 25;

  private static final List<StageOptions> TYPES =
      List.of(
          LvqGraphOptions.DEFAULT,
          LvqListsOptions.DEFAULT,
          new LvqFlatOptions(new LvqOptions(4, 8, 4, false)),
          new PqInvertedOptions(new PqOptions(4, true), 8),
          new IvfAdcOptions(new PqOptions(4, false), 8),
          new PqTreeOptions(new PqOptions(4, false)),
          new HnswOptions(4, 16));

  /** Elasticsearch marks a shard corrupt if it finds one of these anywhere in a failure. */
  private static final List<Class<? extends IOException>> CORRUPTION =
      List.of(
          CorruptIndexException.class,
          IndexFormatTooOldException.class,
          IndexFormatTooNewException.class);

  public void testAFlippedBitOrATruncationInEachFile() throws IOException {
    for (StageOptions options : TYPES) {
      Path folder = createTempDir();
      try (Directory directory = new MMapDirectory(folder)) {
        write(directory, options);
        TestUtil.checkIndex(directory);
        for (String name : directory.listAll()) {
          if (name.matches(".*\\.ve[mqx]")) {
            Path file = folder.resolve(name);
            byte[] sound = Files.readAllBytes(file);
            for (int i = 0; i < DAMAGES_A_FILE; i++) {
              Files.write(file, damaged(sound));
              assertCorrupt(options + " " + name, directory);
            }
            Files.write(file, sound);
          }
        }
      }
    }
  }

  public void testAFileCutWithinItsHeaderIsNamed() throws IOException {
    Path folder = createTempDir();
    try (Directory directory = new MMapDirectory(folder)) {
      write(directory, AutoOptions.DEFAULT);
      for (String name : directory.listAll()) {
        if (name.matches(".*\\.ve[mqx]")) {
          Path file = folder.resolve(name);
          byte[] sound = Files.readAllBytes(file);
          Files.write(file, Arrays.copyOf(sound, 20));
          String message =
              expectThrows(CorruptIndexException.class, () -> DirectoryReader.open(directory))
                  .getMessage();
          assertTrue(message, message.contains(name));
          Files.write(file, sound);
        }
      }
    }
  }

  public void testANewerVersionIsRefusedByName() throws IOException {
    Path folder = createTempDir();
    try (Directory directory = new MMapDirectory(folder)) {
      write(directory, LvqGraphOptions.DEFAULT);
      String name =
          Arrays.stream(directory.listAll())
              .filter(file -> file.endsWith(".vem"))
              .findFirst()
              .orElseThrow();
      byte[] bytes = Files.readAllBytes(folder.resolve(name));
      ByteBuffer file =
          ByteBuffer.wrap(bytes).putInt(CodecUtil.headerLength("FreshetMeta") - Integer.BYTES, 99);
      CRC32 checksum = new CRC32();
      checksum.update(bytes, 0, bytes.length - Long.BYTES);
      Files.write(
          folder.resolve(name),
          file.putLong(bytes.length - Long.BYTES, checksum.getValue()).array());

      IOException refusal = expectThrows(IOException.class, () -> DirectoryReader.open(directory));
      assertTrue(refusal.getMessage(), refusal.getMessage().contains("format version 99"));
      assertTrue(refusal.getMessage(), refusal.getMessage().contains("a newer release of Freshet"));
      assertFalse(isTakenForCorruption(refusal));
    }
  }

  public void testAnErrorAtEachOpenAndReadIsNotTakenForCorruption() throws IOException {
    for (StageOptions options : TYPES) {
      try (FailingReads directory = new FailingReads(new ByteBuffersDirectory())) {
        write(directory, options);
        int step = 0;
        for (boolean failed = true; failed; ) {
          directory.failAt(++step);
          try (DirectoryReader reader = DirectoryReader.open(directory)) {
            Query query = SubsetKnnQuery.builder(FIELD, new float[DIMS], 10).build();
            assertEquals(10, new IndexSearcher(reader).count(query));
            getOnlyLeafReader(reader).checkIntegrity();
            failed = false;
          } catch (IOException | RuntimeException e) {
            if (!directory.hasFailed() || isTakenForCorruption(e)) {
              throw new AssertionError(options + " at step " + step, e);
            }
          }
          assertEquals(0, directory.openFiles());
          assertEquals(failed, directory.hasFailed());
        }
        assertTrue(step > 10);
      }
    }
  }

  private static boolean isTakenForCorruption(Throwable failure) {
    return failure != null
        && (CORRUPTION.contains(failure.getClass())
            || isTakenForCorruption(failure.getCause())
            || Arrays.stream(failure.getSuppressed())
                .anyMatch(DamagedFilesTests::isTakenForCorruption));
  }

  /** Often near the start, where the sizes and counts are. */
  private static byte[] damaged(byte[] sound) {
    int at = random().nextInt(random().nextBoolean() ? sound.length : Math.min(sound.length, 160));
    if (random().nextInt(5) == 0) {
      return Arrays.copyOf(sound, at);
    }
    byte[] bytes = sound.clone();
    bytes[at] ^= (byte) (1 << random().nextInt(Byte.SIZE));
    return bytes;
  }

  private static void assertCorrupt(String what, Directory directory) {
    Exception thrown =
        expectThrows(
            Exception.class,
            what,
            () -> {
              try (DirectoryReader reader = DirectoryReader.open(directory)) {
                searchWhateverComes(reader);
                getOnlyLeafReader(reader).checkIntegrity();
              }
            });
    if (!CORRUPTION.contains(thrown.getClass())) {
      throw new AssertionError(what, thrown);
    }
  }

  /** Searches verify no checksums. They may fail or be wrong, but must end and spare the JVM. */
  private static void searchWhateverComes(DirectoryReader reader) {
    for (Strategy strategy : List.of(Strategy.SCAN, Strategy.INDEX)) {
      try {
        new IndexSearcher(reader)
            .search(
                SubsetKnnQuery.builder(FIELD, gaussian(random(), DIMS), 200)
                    .strategy(strategy)
                    .build(),
                1);
      } catch (IOException | RuntimeException | AssertionError _) {
        // An OutOfMemoryError is not among these.
      }
    }
  }

  public void testAnErrorAtAnyPointOfAFlushOrMergeLeaksNothing() throws IOException {
    for (StageOptions options : TYPES) {
      // Closing it fails the test if a file is left open, or on the disk after the next writer.
      try (MockDirectoryWrapper directory = newMockDirectory()) {
        directory.setThrottling(MockDirectoryWrapper.Throttling.NEVER);
        write(directory, options);
        FailingOnce failure = new FailingOnce();
        directory.failOn(failure);
        int failures = 0;
        for (int step = 1; ; step += 1 + random().nextInt(2 * step)) {
          failure.stepsLeft = step;
          try {
            write(directory, options);
            break;
          } catch (IOException | RuntimeException e) {
            assertTrue(e.toString(), failure.stepsLeft <= 0);
            failures++;
          }
          assertEquals(0, directory.getFileHandleCount());
          try (DirectoryReader reader = DirectoryReader.open(directory)) {
            assertEquals(SIZE, getOnlyLeafReader(reader).getFloatVectorValues(FIELD).size());
          }
        }
        failure.stepsLeft = 0;
        assertTrue(failures > 2);
      }
    }
  }

  /** Fails one of the operations on files that Freshet's writer makes. */
  private static final class FailingOnce extends MockDirectoryWrapper.Failure {
    int stepsLeft;

    @Override
    public void eval(MockDirectoryWrapper directory) throws IOException {
      if (stepsLeft > 0
          && callStackContains(FreshetVectorsWriter.class, "finish")
          && --stepsLeft == 0) {
        throw new IOException("the disk has failed");
      }
    }
  }

  public void testClosingAReaderDuringSearches() throws Exception {
    try (Directory directory = new MMapDirectory(createTempDir())) {
      write(directory, TYPES.get(random().nextInt(TYPES.size())));
      Query query = SubsetKnnQuery.builder(FIELD, gaussian(random(), DIMS), 500).build();
      for (int round = 0; round < 20; round++) {
        DirectoryReader reader = DirectoryReader.open(directory);
        CountDownLatch running = new CountDownLatch(1);
        FutureTask<Void> searches =
            new FutureTask<>(
                () -> {
                  while (true) {
                    assertEquals(
                        500, new IndexSearcher(reader).search(query, 500).scoreDocs.length);
                    running.countDown();
                  }
                });
        Thread thread = Thread.ofPlatform().start(searches);
        running.await();
        reader.close();
        thread.join();
        Throwable ended = expectThrows(ExecutionException.class, searches::get).getCause();
        assertTrue(ended.toString(), ended instanceof IllegalStateException);
      }
    }
  }

  /** Adds a segment, merges it with what is there, and commits. */
  private static void write(Directory directory, StageOptions options) throws IOException {
    LogDocMergePolicy policy = new LogDocMergePolicy();
    policy.setNoCFSRatio(0);
    IndexWriterConfig config =
        new IndexWriterConfig()
            .setCodec(TestUtil.alwaysKnnVectorsFormat(new FreshetVectorsFormat(options)))
            .setMergePolicy(policy)
            .setMergeScheduler(new SerialMergeScheduler())
            .setUseCompoundFile(false)
            .setCommitOnClose(false);
    try (IndexWriter writer = new IndexWriter(directory, config)) {
      for (float[] vector : gaussians(random(), SIZE, DIMS)) {
        writer.addDocument(List.of(new KnnFloatVectorField(FIELD, vector, EUCLIDEAN)));
      }
      writer.forceMerge(1);
      writer.commit();
    }
  }
}
