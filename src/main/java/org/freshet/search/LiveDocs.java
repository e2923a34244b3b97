package org.freshet.search;

import java.io.IOException;
import org.apache.lucene.index.LeafReader;
import org.apache.lucene.search.AcceptDocs;
import org.apache.lucene.search.DocIdSetIterator;
import org.apache.lucene.util.Bits;

/** All live documents of a segment. Unlike Lucene's own, it knows how many they are. */
final class LiveDocs extends AcceptDocs {
  private final LeafReader segment;

  LiveDocs(LeafReader segment) {
    this.segment = segment;
  }

  @Override
  public Bits bits() {
    return segment.getLiveDocs();
  }

  @Override
  public DocIdSetIterator iterator() throws IOException {
    return AcceptDocs.fromLiveDocs(bits(), segment.maxDoc()).iterator();
  }

  @Override
  public int cost() {
    return segment.numDocs();
  }
}
