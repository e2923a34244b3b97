package org.freshet.bench.stream;

import static org.freshet.bench.contender.LuceneLoad.ID;
import static org.freshet.bench.contender.LuceneLoad.VECTOR;

import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import org.apache.lucene.document.KnnFloatVectorField;
import org.apache.lucene.document.LongPoint;
import org.apache.lucene.document.NumericDocValuesField;
import org.apache.lucene.index.IndexWriter;
import org.apache.lucene.index.IndexWriterConfig;
import org.apache.lucene.index.NoMergePolicy;
import org.apache.lucene.index.SegmentInfos;
import org.apache.lucene.store.Directory;
import org.apache.lucene.store.MMapDirectory;
import org.apache.lucene.util.IORunnable;
import org.apache.lucene.util.IOUtils;
import org.freshet.bench.contender.LuceneContender;
import org.freshet.bench.contender.LuceneLoad;
import org.freshet.bench.measure.Engine;
import org.freshet.bench.measure.SearchParameters;
import org.freshet.bench.measure.Workload;
import org.freshet.tools.data.Similarity;
import org.freshet.tools.io.FileTrees;

/**
 * An index that changes between its searches. Flushes and merges run on the calling thread, and
 * each change returns the CPU seconds that this thread spent on it.
 */
final class LiveIndex implements Engine {
  private final LuceneContender contender;
  private final Similarity similarity;
  private final Path folder;
  private final Directory directory;
  private final IndexWriter writer;
  private Engine searches;

  LiveIndex(LuceneContender contender, Similarity similarity, Path folder, boolean merges)
      throws IOException {
    this.contender = contender;
    this.similarity = similarity;
    this.folder = folder;
    this.directory = new MMapDirectory(folder);
    IndexWriterConfig config = LuceneLoad.config(contender.format());
    this.writer =
        new IndexWriter(directory, merges ? config : config.setMergePolicy(NoMergePolicy.INSTANCE));
  }

  /** Deletes some ids, adds others, and flushes. */
  double change(long[] deleted, long[] added, float[][] vectors) throws IOException {
    return committed(
        () -> {
          writer.deleteDocuments(LongPoint.newSetQuery(ID, deleted));
          for (int i = 0; i < added.length; i++) {
            writer.addDocument(
                List.of(
                    new KnnFloatVectorField(VECTOR, vectors[i], similarity.function()),
                    new NumericDocValuesField(ID, added[i]),
                    new LongPoint(ID, added[i])));
          }
        });
  }

  double forceMerge() throws IOException {
    return committed(() -> writer.forceMerge(1));
  }

  /** Points the searches at the index as it is now, and returns its number of segments. */
  int open(float[][] queries) throws IOException {
    IOUtils.close(searches);
    searches = contender.open(folder, similarity, queries);
    return SegmentInfos.readLatestCommit(directory).size();
  }

  private double committed(IORunnable change) throws IOException {
    long before = ManagementFactory.getThreadMXBean().getCurrentThreadCpuTime();
    change.run();
    // The flush sets the merges off, and the commit then holds their results.
    writer.flush();
    writer.commit();
    return (ManagementFactory.getThreadMXBean().getCurrentThreadCpuTime() - before) / 1e9;
  }

  @Override
  public int[][] hits(SearchParameters effort) throws IOException {
    return searches.hits(effort);
  }

  @Override
  public double throughput(Workload workload, int threads, Duration atLeast) throws IOException {
    return searches.throughput(workload, threads, atLeast);
  }

  @Override
  public void close() throws IOException {
    IOUtils.close(searches, writer, directory, () -> FileTrees.delete(folder));
  }
}
