package org.freshet.bench.cold;

import java.io.IOException;
import java.io.Serializable;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import org.apache.lucene.codecs.CodecUtil;
import org.apache.lucene.index.CodecReader;
import org.apache.lucene.index.IndexFileNames;
import org.apache.lucene.index.LeafReaderContext;
import org.apache.lucene.index.SegmentInfo;
import org.apache.lucene.index.SegmentReader;
import org.apache.lucene.store.Directory;
import org.apache.lucene.store.IOContext;
import org.apache.lucene.store.IndexInput;
import org.apache.lucene.store.MMapDirectory;
import org.apache.lucene.util.IOUtils;
import org.freshet.bench.contender.FreshetContender;
import org.freshet.bench.contender.LuceneContender;
import org.freshet.bench.contender.LuceneIndex;
import org.freshet.bench.contender.LuceneLoad;
import org.freshet.bench.measure.Engine;
import org.freshet.bench.measure.QueryLoop;
import org.freshet.bench.measure.SearchParameters;
import org.freshet.bench.measure.Searchable;
import org.freshet.bench.measure.Workload;

/** An index that is tuned while it is cached, and then searched with its files evicted. */
final class ColdIndex implements Engine {
  /** The means of some queries. */
  record Cost(double millis, double majorFaults, double megabytes) implements Serializable {}

  /** So many queries run untimed after the index is opened. */
  private static final int SETTLING = 3;

  private final Path folder;
  private final LuceneContender contender;
  private final float[][] queries;

  /** Null once the first cold search has closed it. */
  private Engine warm;

  private int nextQuery;

  ColdIndex(Path folder, LuceneContender contender, float[][] queries) throws IOException {
    this.folder = folder;
    this.contender = contender;
    this.queries = queries;
    this.warm = new QueryLoop(new LuceneIndex(folder, contender), queries);
  }

  @Override
  public int[][] hits(SearchParameters effort) throws IOException {
    return warm.hits(effort);
  }

  @Override
  public double throughput(Workload workload, int threads, Duration atLeast) throws IOException {
    return warm.throughput(workload, threads, atLeast);
  }

  /** What a search goes through, as opposed to what it only re-ranks by. */
  private boolean isHot(String part) {
    return contender instanceof FreshetContender ? part.equals("vex") : !part.equals("vec");
  }

  long hotBytes() throws IOException {
    long bytes = 0;
    try (LuceneIndex index = new LuceneIndex(folder, contender)) {
      for (LeafReaderContext leaf : index.reader().leaves()) {
        CodecReader segment = (CodecReader) leaf.reader();
        Map<String, Long> parts =
            segment
                .getVectorReader()
                .getOffHeapByteSize(segment.getFieldInfos().fieldInfo(LuceneLoad.VECTOR));
        bytes += parts.keySet().stream().filter(this::isHot).mapToLong(parts::get).sum();
      }
    }
    return bytes;
  }

  /**
   * Runs the next queries. The index is opened anew, because Lucene stops prefetching in a file
   * that it has long found cached.
   *
   * @param hot whether the hot part is cached. The rest is then evicted only once, as few queries
   *     share any of it.
   */
  Cost run(Workload workload, boolean hot, int count) throws IOException {
    close();
    try (LuceneIndex index = new LuceneIndex(folder, contender)) {
      Searchable.Search low = index.prepare(queries, workload.low());
      Searchable.Search high = index.prepare(queries, workload.high());
      long nanos = 0;
      long faults = 0;
      long bytes = 0;
      for (int i = -SETTLING; i < count; i++) {
        if (!hot || i == -SETTLING) {
          PageCache.evict(folder);
          loadHot(hot ? index.reader().leaves() : List.of());
        }
        int query = nextQuery++ % queries.length;
        long faultsBefore = PageCache.majorFaults();
        long bytesBefore = PageCache.bytesRead();
        long start = System.nanoTime();
        (query < workload.highQueries() ? high : low).run(query);
        if (i >= 0) {
          nanos += System.nanoTime() - start;
          faults += PageCache.majorFaults() - faultsBefore;
          bytes += PageCache.bytesRead() - bytesBefore;
        }
      }
      return new Cost(nanos / 1e6 / count, (double) faults / count, bytes / 1e6 / count);
    }
  }

  /** Through mappings of their own, so that the searcher's keep their advice. */
  private void loadHot(List<LeafReaderContext> leaves) throws IOException {
    try (Directory directory = new MMapDirectory(folder)) {
      for (LeafReaderContext leaf : leaves) {
        SegmentInfo segment = ((SegmentReader) leaf.reader()).getSegmentInfo().info;
        if (segment.getUseCompoundFile()) {
          try (Directory compound =
              segment.getCodec().compoundFormat().getCompoundReader(directory, segment)) {
            loadHot(compound, List.of(compound.listAll()));
          }
        } else {
          loadHot(directory, segment.files());
        }
      }
    }
  }

  private void loadHot(Directory directory, Collection<String> files) throws IOException {
    for (String name : files) {
      if (isHot(IndexFileNames.getExtension(name))) {
        try (IndexInput file = directory.openInput(name, IOContext.DEFAULT)) {
          CodecUtil.checksumEntireFile(file);
        }
      }
    }
  }

  @Override
  public void close() throws IOException {
    IOUtils.close(warm);
    warm = null;
  }
}
