package org.freshet.search;

import static org.apache.lucene.index.VectorSimilarityFunction.COSINE;
import static org.freshet.codec.VectorIndex.FIELD;
import static org.freshet.quantize.Generated.gaussian;
import static org.freshet.quantize.Generated.near;

import java.io.IOException;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import org.apache.lucene.document.KnnFloatVectorField;
import org.apache.lucene.index.DirectoryReader;
import org.apache.lucene.index.IndexWriter;
import org.apache.lucene.index.IndexWriterConfig;
import org.apache.lucene.search.IndexSearcher;
import org.apache.lucene.store.ByteBuffersDirectory;
import org.apache.lucene.store.Directory;
import org.apache.lucene.store.FilterDirectory;
import org.apache.lucene.store.FilterIndexInput;
import org.apache.lucene.store.IOContext;
import org.apache.lucene.store.IndexInput;
import org.apache.lucene.tests.util.LuceneTestCase;
import org.apache.lucene.tests.util.TestUtil;
import org.freshet.codec.FreshetVectorsFormat;
import org.freshet.codec.LvqListsOptions;
import org.freshet.codec.LvqOptions;

/** The floats may not be in memory, so a search reads only those that decide something. */
public class FloatReadsTests extends LuceneTestCase {
  private static final int DIMS = 1024;
  private static final int QUERIES = 40;

  private float[] topic;
  private final AtomicInteger reads = new AtomicInteger();

  public void testPreciseCodesSpareMostFloats() throws IOException {
    topic = gaussian(random(), DIMS);
    IndexWriterConfig config =
        new IndexWriterConfig()
            .setCodec(
                TestUtil.alwaysKnnVectorsFormat(
                    new FreshetVectorsFormat(
                        new LvqListsOptions(new LvqOptions(4, 8, 1, true), 0))))
            .setUseCompoundFile(false);
    try (Directory directory = counting();
        IndexWriter writer = new IndexWriter(directory, config)) {
      for (int i = 0; i < 1000; i++) {
        writer.addDocument(List.of(new KnnFloatVectorField(FIELD, embedding(), COSINE)));
      }
      try (DirectoryReader reader = DirectoryReader.open(writer)) {
        IndexSearcher searcher = new IndexSearcher(reader);
        double usual = readsOfEach(searcher, Effort.DEFAULT);
        assertTrue(usual + " reads", usual < 5);
        double exact = readsOfEach(searcher, new Effort.TargetRecall(1));
        assertTrue(exact + " reads", exact >= 10 && exact < 30);
      }
    }
  }

  /** Any two have a cosine of about a half. */
  private float[] embedding() {
    return near(random(), topic, 1);
  }

  private double readsOfEach(IndexSearcher searcher, Effort effort) throws IOException {
    reads.set(0);
    for (int i = 0; i < QUERIES; i++) {
      searcher.search(SubsetKnnQuery.builder(FIELD, embedding(), 10).effort(effort).build(), 10);
    }
    return (double) reads.get() / QUERIES;
  }

  private Directory counting() {
    return new FilterDirectory(new ByteBuffersDirectory()) {
      @Override
      public IndexInput openInput(String name, IOContext context) throws IOException {
        return name.endsWith(".vec")
            ? new Counting(in.openInput(name, context))
            : in.openInput(name, context);
      }
    };
  }

  private final class Counting extends FilterIndexInput {
    Counting(IndexInput in) {
      super("counting", in);
    }

    @Override
    public void readFloats(float[] floats, int offset, int length) throws IOException {
      reads.incrementAndGet();
      in.readFloats(floats, offset, length);
    }

    @Override
    public IndexInput slice(String description, long offset, long length) throws IOException {
      return new Counting(in.slice(description, offset, length));
    }

    @Override
    public IndexInput clone() {
      return new Counting(in.clone());
    }
  }
}
