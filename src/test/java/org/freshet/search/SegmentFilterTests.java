package org.freshet.search;

import java.io.IOException;
import java.util.List;
import org.apache.lucene.document.Field;
import org.apache.lucene.document.TextField;
import org.apache.lucene.index.DirectoryReader;
import org.apache.lucene.index.IndexWriter;
import org.apache.lucene.index.IndexWriterConfig;
import org.apache.lucene.index.LeafReaderContext;
import org.apache.lucene.search.AcceptDocs;
import org.apache.lucene.search.IndexSearcher;
import org.apache.lucene.search.LRUQueryCache;
import org.apache.lucene.search.PhraseQuery;
import org.apache.lucene.search.Weight;
import org.apache.lucene.store.ByteBuffersDirectory;
import org.apache.lucene.store.Directory;
import org.apache.lucene.tests.util.LuceneTestCase;

/** A filter that runs in steps, between which other searches go on. */
public class SegmentFilterTests extends LuceneTestCase {
  public void testItMayBeCachedAsEmptyBetweenACheckAndItsFullRun() throws IOException {
    try (Directory directory = new ByteBuffersDirectory();
        IndexWriter writer = new IndexWriter(directory, new IndexWriterConfig())) {
      // Too many to run at once, and so small a share that the cache keeps no bit set.
      for (int doc = 0; doc < 70_000; doc++) {
        writer.addDocument(
            doc < 600 ? List.of(new TextField("text", "red bicycle", Field.Store.NO)) : List.of());
      }
      try (DirectoryReader reader = DirectoryReader.open(writer)) {
        IndexSearcher searcher = new IndexSearcher(reader);
        searcher.setQueryCache(new LRUQueryCache(10, 1 << 20, _ -> true, 10));
        searcher.setQueryCachingPolicy(SubsetKnnQueryTests.ALWAYS_CACHE);
        Weight weight = SegmentFilter.weight(searcher, new PhraseQuery("text", "bicycle", "red"));
        LeafReaderContext segment = reader.leaves().getFirst();
        AcceptDocs docs = SegmentFilter.acceptDocs(weight, segment);
        assertFalse(SegmentFilter.accepts(docs, new int[] {5})[0]);

        assertNotNull("another search fills the cache", weight.scorer(segment));
        assertNull(weight.scorerSupplier(segment));
        assertEquals(0, docs.cost());
      }
    }
  }
}
