package org.freshet.bench.contender;

import static org.freshet.bench.contender.LuceneLoad.ID;
import static org.freshet.bench.contender.LuceneLoad.VECTOR;
import static org.freshet.bench.measure.SearchParameters.K;

import java.io.IOException;
import java.nio.file.Path;
import java.util.Map;
import java.util.stream.Stream;
import org.apache.lucene.index.CodecReader;
import org.apache.lucene.index.DirectoryReader;
import org.apache.lucene.index.LeafReaderContext;
import org.apache.lucene.index.MultiDocValues;
import org.apache.lucene.index.NumericDocValues;
import org.apache.lucene.search.IndexSearcher;
import org.apache.lucene.search.Query;
import org.apache.lucene.search.ScoreDoc;
import org.apache.lucene.store.Directory;
import org.apache.lucene.store.MMapDirectory;
import org.apache.lucene.util.IOUtils;
import org.freshet.bench.measure.SearchParameters;
import org.freshet.bench.measure.Searchable;

/** Searches any vectors format with the queries that Elasticsearch builds for {@code knn}. */
public final class LuceneIndex implements Searchable {
  private final LuceneContender contender;
  private final Directory directory;
  private final DirectoryReader reader;
  private final IndexSearcher searcher;

  /** By document number: merges change the documents' order. */
  private final int[] ids;

  /** Opens an index that the contender has built. */
  public LuceneIndex(Path folder, LuceneContender contender) throws IOException {
    this.contender = contender;
    directory = asOnANode(folder);
    reader = DirectoryReader.open(directory);
    searcher = new IndexSearcher(reader);
    searcher.setQueryCache(null);
    ids = ids(reader);
  }

  /** A directory with the read advice of a node. */
  public static MMapDirectory asOnANode(Path folder) throws IOException {
    MMapDirectory directory = new MMapDirectory(folder);
    directory.setReadAdvice(MMapDirectory.ADVISE_BY_CONTEXT);
    return directory;
  }

  /** Each document's id. */
  public static int[] ids(DirectoryReader reader) throws IOException {
    int[] ids = new int[reader.maxDoc()];
    NumericDocValues values = MultiDocValues.getNumericValues(reader, ID);
    while (values.nextDoc() != NumericDocValues.NO_MORE_DOCS) {
      ids[values.docID()] = Math.toIntExact(values.longValue());
    }
    return ids;
  }

  /** The ids of the best {@code k} hits. */
  public static int[] search(IndexSearcher searcher, Query query, int k, int[] ids)
      throws IOException {
    ScoreDoc[] hits = searcher.search(query, k).scoreDocs;
    int[] found = new int[hits.length];
    for (int rank = 0; rank < hits.length; rank++) {
      found[rank] = ids[hits[rank].doc];
    }
    return found;
  }

  @Override
  public Search prepare(float[][] queries, SearchParameters effort) {
    return query -> search(searcher, contender.knn(queries[query], effort, null), K, ids);
  }

  public DirectoryReader reader() {
    return reader;
  }

  Footprint footprint() {
    long traversal = 0;
    long reranking = 0;

    for (LeafReaderContext leaf : reader.leaves()) {
      CodecReader segment = (CodecReader) leaf.reader();
      Map<String, Long> parts =
          segment.getVectorReader().getOffHeapByteSize(segment.getFieldInfos().fieldInfo(VECTOR));
      long floats = parts.getOrDefault("vec", 0L);
      long codes =
          Stream.of("veq", "veb", "cenivf", "clivf")
              .mapToLong(part -> parts.getOrDefault(part, 0L))
              .sum();
      traversal += parts.getOrDefault("vex", 0L) + (codes > 0 ? codes : floats);

      reranking += codes > 0 ? parts.getOrDefault("residuals", floats) : 0;
    }
    return new Footprint(traversal, reranking, reader.leaves().size());
  }

  @Override
  public void close() throws IOException {
    IOUtils.close(reader, directory);
  }
}
