package org.freshet.bench.shape;

import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.apache.lucene.document.Document;
import org.apache.lucene.document.Field;
import org.apache.lucene.document.KnnFloatVectorField;
import org.apache.lucene.document.StringField;
import org.apache.lucene.index.CodecReader;
import org.apache.lucene.index.DirectoryReader;
import org.apache.lucene.index.FilterMergePolicy;
import org.apache.lucene.index.IndexWriter;
import org.apache.lucene.index.IndexWriterConfig;
import org.apache.lucene.index.NoMergePolicy;
import org.apache.lucene.index.Term;
import org.apache.lucene.search.IndexSearcher;
import org.apache.lucene.search.Query;
import org.apache.lucene.search.TermQuery;
import org.apache.lucene.store.Directory;
import org.apache.lucene.store.MMapDirectory;
import org.apache.lucene.util.IOSupplier;
import org.apache.lucene.util.IOUtils;
import org.elasticsearch.common.logging.LogConfigurator;
import org.freshet.bench.contender.LuceneLoad;
import org.freshet.codec.FreshetVectorsFormat;
import org.freshet.codec.StageOptions;
import org.freshet.search.SubsetKnnQuery;

/** A {@link Corpus} in a temporary Lucene index, where a document's number is its id. */
public final class CorpusIndex implements Closeable {
  /** The vector field. */
  public static final String FIELD = "vector";

  private static final Term ACCEPTED = new Term("marks", "accepted");
  private static final Term DELETED = new Term("marks", "deleted");

  static {
    // Lucene loads all formats on the class path, and those of Elasticsearch need its logging.
    LogConfigurator.configureESLogging();
  }

  private final Path folder = Files.createTempDirectory("freshet-corpus");
  private final Directory directory = new MMapDirectory(folder);
  private final DirectoryReader reader;
  private final IndexSearcher searcher;
  private final boolean filtered;

  /** Writes and opens it. */
  public CorpusIndex(Corpus corpus, StageOptions options) throws IOException {
    float[][] vectors = corpus.vectors();
    IndexWriterConfig config =
        LuceneLoad.config(new FreshetVectorsFormat(options))
            .setMaxBufferedDocs(Math.ceilDiv(vectors.length, corpus.segments()))
            .setMergePolicy(
                new FilterMergePolicy(NoMergePolicy.INSTANCE) {
                  @Override
                  public boolean keepFullyDeletedSegment(IOSupplier<CodecReader> segment) {
                    return true;
                  }
                });
    try (IndexWriter writer = new IndexWriter(directory, config)) {
      for (int id = 0; id < vectors.length; id++) {
        Document document = new Document();
        document.add(new KnnFloatVectorField(FIELD, vectors[id], corpus.similarity()));
        mark(document, ACCEPTED, corpus.accepted().test(id));
        mark(document, DELETED, !corpus.live().test(id));
        writer.addDocument(document);
      }
      writer.deleteDocuments(DELETED);
    }
    this.reader = DirectoryReader.open(directory);
    this.searcher = new IndexSearcher(reader);
    this.filtered = reader.docFreq(ACCEPTED) < vectors.length;
    searcher.setQueryCache(null);
  }

  private static void mark(Document document, Term term, boolean applies) {
    if (applies) {
      document.add(new StringField(term.field(), term.text(), Field.Store.NO));
    }
  }

  public IndexSearcher searcher() {
    return searcher;
  }

  /** The corpus's filter, or null if it accepts everything. */
  public Query filter() {
    return filtered ? new TermQuery(ACCEPTED) : null;
  }

  /** A search for the nearest under that filter. */
  public SubsetKnnQuery.Builder nearest(float[] query, int k) {
    return SubsetKnnQuery.builder(FIELD, query, k).filter(filter());
  }

  @Override
  public void close() throws IOException {
    IOUtils.close(reader, directory);
    IOUtils.rm(folder);
  }
}
