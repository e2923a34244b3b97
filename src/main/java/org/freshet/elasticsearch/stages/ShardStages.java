package org.freshet.elasticsearch.stages;

import static org.apache.lucene.search.DocIdSetIterator.NO_MORE_DOCS;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.LongSummaryStatistics;
import org.apache.lucene.index.FieldInfo;
import org.apache.lucene.index.FloatVectorValues;
import org.apache.lucene.index.LeafReader;
import org.apache.lucene.index.LeafReaderContext;
import org.apache.lucene.index.SegmentReader;
import org.apache.lucene.index.SortedNumericDocValues;
import org.apache.lucene.search.DocIdSetIterator;
import org.apache.lucene.util.Bits;
import org.elasticsearch.cluster.metadata.DataStream;
import org.elasticsearch.common.io.stream.StreamInput;
import org.elasticsearch.common.io.stream.StreamOutput;
import org.elasticsearch.common.io.stream.Writeable;
import org.elasticsearch.common.lucene.Lucene;
import org.elasticsearch.index.engine.Engine;
import org.elasticsearch.index.mapper.DateFieldMapper.DateFieldType;
import org.elasticsearch.index.shard.IndexShard;
import org.freshet.codec.FreshetVectorsFormat;
import org.freshet.codec.StageInfo;
import org.freshet.search.TimeSpan;

/** The stages that searches of one shard see. */
record ShardStages(List<StageEntry> stages) implements Writeable {
  static ShardStages of(IndexShard shard) throws IOException {
    List<StageEntry> stages = new ArrayList<>();
    DateFieldType time = shard.mapperService().mappingLookup().getTimestampFieldType();
    // Through the caller's view of the shard, in which security may have hidden fields.
    try (Engine.Searcher searcher = shard.acquireSearcher("freshet_stages")) {
      for (LeafReaderContext leaf : searcher.getIndexReader().leaves()) {
        LeafReader view = leaf.reader();
        SegmentReader segment = Lucene.segmentReader(view);
        TimeSpan span = time == null ? null : liveSpan(view);
        for (FieldInfo field : view.getFieldInfos()) {
          StageInfo info = field.hasVectorValues() ? StageInfo.of(segment, field.name) : null;
          if (info == null) {
            continue;
          }
          FloatVectorValues vectors = segment.getFloatVectorValues(field.name);
          int live = countLive(vectors, view.getLiveDocs());
          stages.add(
              new StageEntry(
                  shard.shardId().getIndexName(),
                  shard.shardId().id(),
                  segment.getSegmentName(),
                  field.name,
                  live,
                  vectors.size() - live,
                  span == null ? null : time.resolution().toInstant(span.min()).toString(),
                  span == null ? null : time.resolution().toInstant(span.max()).toString(),
                  info,
                  FreshetVectorsFormat.kernels()));
        }
      }
    }
    return new ShardStages(stages);
  }

  /** The segment's own bounds would give away the times of documents that security hides. */
  private static TimeSpan liveSpan(LeafReader view) throws IOException {
    Bits liveDocs = view.getLiveDocs();
    if (liveDocs == null) {
      return TimeSpan.of(view, DataStream.TIMESTAMP_FIELD_NAME);
    }
    SortedNumericDocValues times = view.getSortedNumericDocValues(DataStream.TIMESTAMP_FIELD_NAME);
    LongSummaryStatistics live = new LongSummaryStatistics();
    while (times != null && times.nextDoc() != NO_MORE_DOCS) {
      int count = liveDocs.get(times.docID()) ? times.docValueCount() : 0;
      for (int i = 0; i < count; i++) {
        live.accept(times.nextValue());
      }
    }
    return live.getCount() == 0
        ? null
        : new TimeSpan(live.getMin(), live.getMax(), (int) live.getCount());
  }

  private static int countLive(FloatVectorValues vectors, Bits liveDocs) throws IOException {
    if (liveDocs == null) {
      return vectors.size();
    }
    int live = 0;
    DocIdSetIterator docs = vectors.iterator();
    for (int doc = docs.nextDoc(); doc != NO_MORE_DOCS; doc = docs.nextDoc()) {
      live += liveDocs.get(doc) ? 1 : 0;
    }
    return live;
  }

  static ShardStages read(StreamInput in) throws IOException {
    return new ShardStages(in.readCollectionAsList(StageEntry::read));
  }

  @Override
  public void writeTo(StreamOutput out) throws IOException {
    out.writeCollection(stages);
  }
}
