package org.freshet.codec;

import static org.apache.lucene.index.VectorSimilarityFunction.EUCLIDEAN;
import static org.freshet.codec.VectorIndex.FIELD;
import static org.freshet.quantize.Generated.gaussians;

import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import org.apache.lucene.document.KnnFloatVectorField;
import org.apache.lucene.index.DirectoryReader;
import org.apache.lucene.index.FilterMergePolicy;
import org.apache.lucene.index.IndexWriter;
import org.apache.lucene.index.IndexWriterConfig;
import org.apache.lucene.index.LogDocMergePolicy;
import org.apache.lucene.index.MergePolicy;
import org.apache.lucene.index.SegmentCommitInfo;
import org.apache.lucene.index.SegmentInfos;
import org.apache.lucene.index.SerialMergeScheduler;
import org.apache.lucene.store.Directory;
import org.apache.lucene.tests.store.MockDirectoryWrapper;
import org.apache.lucene.tests.util.LuceneTestCase;
import org.apache.lucene.tests.util.TestUtil;

/** A merge that is aborted or runs out of disk stops, leaves no file, and loses nothing. */
public class InterruptedMergeTests extends LuceneTestCase {
  private static final int SEGMENT = 1500;

  public void testEveryPhaseSeesAnAbort() throws IOException {
    LvqGraphOptions options =
        new LvqGraphOptions(new LvqOptions(4, 8, 8, random().nextBoolean()), 16, 32, 1.2f);
    try (MockDirectoryWrapper directory = newMockDirectory()) {
      fill(directory, options);
      Set<String> before = files(directory);
      for (String phase :
          List.of(
              "LvqTrainer.train",
              "LvqCodesWriter.writeRows",
              "GraphBuilder.carryOver",
              "GraphBuilder.insert",
              "Calibrator.measure")) {
        AbortingPolicy policy = new AbortingPolicy(phase);
        IndexWriter writer = new IndexWriter(directory, config(options).setMergePolicy(policy));
        writer.forceMerge(1, false);
        assertTrue(phase + " never asked", policy.aborted);
        assertTrue(phase, files(directory).stream().noneMatch(file -> file.endsWith(".tmp")));
        writer.rollback();
        assertEquals(phase, before, files(directory));
      }
      assertMergesWhole(directory, options);
    }
  }

  public void testAFullDiskAtAnyPointOfAMerge() throws IOException {
    StageOptions options = RandomOptions.next(random());
    try (MockDirectoryWrapper directory = newMockDirectory()) {
      fill(directory, options);
      Set<String> before = files(directory);
      long used = directory.sizeInBytes();
      int failures = 0;
      for (long room = 100; ; room += random().nextLong(used / 5)) {
        directory.setMaxSizeInBytes(used + room);
        IndexWriter writer = new IndexWriter(directory, config(options));
        try {
          writer.forceMerge(1);
          break;
        } catch (IOException e) {
          assertTrue(e.toString(), e.getMessage().contains("disk full"));
          failures++;
        } finally {
          writer.rollback();
        }
        // After a failed merge Lucene leaves the sweeping to the next writer.
        new IndexWriter(directory, config(options)).rollback();
        assertEquals(before, files(directory));
      }
      assertTrue(failures > 2);
      directory.setMaxSizeInBytes(0);
      assertMergesWhole(directory, options);
    }
  }

  private static void fill(Directory directory, StageOptions options) throws IOException {
    try (IndexWriter writer = new IndexWriter(directory, config(options))) {
      for (int segment = 0; segment < 3; segment++) {
        for (float[] vector : gaussians(random(), SEGMENT, 16)) {
          writer.addDocument(List.of(new KnnFloatVectorField(FIELD, vector, EUCLIDEAN)));
        }
        writer.flush();
      }
    }
  }

  private static void assertMergesWhole(Directory directory, StageOptions options)
      throws IOException {
    try (IndexWriter writer = new IndexWriter(directory, config(options))) {
      writer.forceMerge(1);
    }
    try (DirectoryReader reader = DirectoryReader.open(directory)) {
      assertEquals(3 * SEGMENT, getOnlyLeafReader(reader).getFloatVectorValues(FIELD).size());
    }
  }

  private static IndexWriterConfig config(StageOptions options) {
    return new IndexWriterConfig()
        .setCodec(TestUtil.alwaysKnnVectorsFormat(new FreshetVectorsFormat(options)))
        .setMergePolicy(new LogDocMergePolicy())
        .setMergeScheduler(new SerialMergeScheduler());
  }

  private static Set<String> files(Directory directory) throws IOException {
    return new TreeSet<>(Arrays.asList(directory.listAll()));
  }

  /** Merges everything once, and aborts that merge when it asks from within a given method. */
  private static final class AbortingPolicy extends FilterMergePolicy {
    private final String method;
    private boolean aborted;

    AbortingPolicy(String method) {
      super(new LogDocMergePolicy());
      this.method = method;
    }

    @Override
    public MergeSpecification findForcedMerges(
        SegmentInfos segments,
        int maxSegments,
        Map<SegmentCommitInfo, Boolean> toMerge,
        MergeContext context) {
      if (aborted || segments.size() == 1) {
        return null;
      }
      MergeSpecification merges = new MergeSpecification();
      merges.add(
          new OneMerge(segments.asList()) {
            @Override
            public void checkAborted() throws MergePolicy.MergeAbortedException {
              if (Arrays.toString(new Throwable().getStackTrace()).contains(method + "(")) {
                aborted = true;
                setAborted();
              }
              super.checkAborted();
            }
          });
      return merges;
    }
  }
}
