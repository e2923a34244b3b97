package org.freshet.elasticsearch.pairs.shard;

import java.util.ArrayList;
import java.util.List;
import org.apache.lucene.index.LeafReaderContext;
import org.freshet.elasticsearch.common.job.Shard;
import org.freshet.elasticsearch.pairs.model.Documents;

/** Some documents of a segment, by their ascending numbers in it. */
@SuppressWarnings("ArrayRecordComponent") // Never compared.
record SegmentDocs(LeafReaderContext segment, int[] docs) {
  /** A shard's own among some documents, in their order. */
  static List<SegmentDocs> of(Shard shard, Documents documents) {
    List<Integer> left = documents.of(shard.key());
    List<SegmentDocs> all = new ArrayList<>();
    for (LeafReaderContext segment : shard.searcher().getLeafContexts()) {
      int[] docs =
          left.stream()
              .mapToInt(doc -> doc - segment.docBase)
              .takeWhile(doc -> doc < segment.reader().maxDoc())
              .toArray();
      if (docs.length > 0) {
        all.add(new SegmentDocs(segment, docs));
        left = left.subList(docs.length, left.size());
      }
    }
    assert left.isEmpty() : "documents ascend, and exist";
    return all;
  }
}
