package org.freshet.elasticsearch.stages;

import static org.apache.lucene.search.DocIdSetIterator.NO_MORE_DOCS;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.LongSummaryStatistics;
import java.util.Map;
import java.util.Objects;
import org.apache.lucene.index.DocValues;
import org.apache.lucene.index.FieldInfo;
import org.apache.lucene.index.KnnVectorValues;
import org.apache.lucene.index.LeafReader;
import org.apache.lucene.index.LeafReaderContext;
import org.apache.lucene.index.SegmentReader;
import org.apache.lucene.index.SortedNumericDocValues;
import org.apache.lucene.index.VectorEncoding;
import org.apache.lucene.search.DocIdSetIterator;
import org.apache.lucene.util.Bits;
import org.elasticsearch.cluster.metadata.DataStream;
import org.elasticsearch.common.io.stream.StreamInput;
import org.elasticsearch.common.io.stream.StreamOutput;
import org.elasticsearch.common.io.stream.Writeable;
import org.elasticsearch.common.lucene.Lucene;
import org.elasticsearch.index.engine.Engine;
import org.elasticsearch.index.mapper.DateFieldMapper.DateFieldType;
import org.elasticsearch.index.mapper.MappingLookup;
import org.elasticsearch.index.shard.IndexShard;
import org.freshet.codec.FreshetVectorsFormat;
import org.freshet.codec.StageInfo;
import org.freshet.elasticsearch.mapper.EngineSwitch;
import org.freshet.elasticsearch.mapper.Serving;
import org.freshet.search.TimeSpan;

/** The stages that searches of one shard see. */
record ShardStages(List<StageEntry> stages) implements Writeable {
  private static final String NOT_CONVERTED =
      "it was written before Freshet served the field; a merge or [_freshet/reconfigure] converts it";

  static ShardStages of(IndexShard shard) throws IOException {
    List<StageEntry> stages = new ArrayList<>();
    MappingLookup mapping = shard.mapperService().mappingLookup();
    DateFieldType time = mapping.getTimestampFieldType();
    // Through the caller's view of the shard, in which security may have hidden fields.
    try (Engine.Searcher searcher = shard.acquireSearcher("freshet_stages")) {
      for (LeafReaderContext leaf : searcher.getIndexReader().leaves()) {
        LeafReader view = leaf.reader();
        SegmentReader segment = Lucene.segmentReader(view);
        TimeSpan span = time == null ? null : liveSpan(view);
        for (FieldInfo field : view.getFieldInfos()) {
          Serving serving = Serving.of(mapping, shard.indexSettings(), field.name);
          Count count =
              isListed(serving, field, shard) ? Count.of(segment, field, view.getLiveDocs()) : null;
          if (count == null || count.all == 0) {
            continue;
          }
          StageInfo own = field.hasVectorValues() ? StageInfo.of(segment, field.name) : null;
          stages.add(
              new StageEntry(
                  shard.shardId().getIndexName(),
                  shard.shardId().id(),
                  segment.getSegmentName(),
                  field.name,
                  count.live,
                  count.all - count.live,
                  span == null ? null : time.resolution().toInstant(span.min()).toString(),
                  span == null ? null : time.resolution().toInstant(span.max()).toString(),
                  own == null ? stock(segment, field) : own,
                  own == null
                      ? Objects.requireNonNullElse(serving.reason(), NOT_CONVERTED)
                      : FreshetVectorsFormat.kernels()));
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

  /** A {@code dense_vector} is, where it is being tried or given back, or has a stage left. */
  private static boolean isListed(Serving serving, FieldInfo field, IndexShard shard) {
    return serving != null
        && (!serving.inPlace()
            || EngineSwitch.DENSE_VECTOR.exists(shard.indexSettings().getSettings())
            || (field.hasVectorValues() && !FreshetVectorsFormat.isForeign(field)));
  }

  private static StageInfo stock(SegmentReader segment, FieldInfo field) {
    return new StageInfo(
        StageEntry.STOCK,
        field.hasVectorValues() ? segment.getVectorReader().getOffHeapByteSize(field) : Map.of(),
        Float.NaN);
  }

  /** The vectors of one field in one segment. */
  private record Count(int all, int live) {
    static Count of(LeafReader segment, FieldInfo field, Bits liveDocs) throws IOException {
      if (!field.hasVectorValues()) {
        // A field without an index keeps its vectors as doc values.
        return of(DocValues.getBinary(segment, field.name), liveDocs);
      }
      KnnVectorValues vectors =
          field.getVectorEncoding() == VectorEncoding.BYTE
              ? segment.getByteVectorValues(field.name)
              : segment.getFloatVectorValues(field.name);
      return liveDocs == null || vectors.size() == 0
          ? new Count(vectors.size(), vectors.size())
          : of(vectors.iterator(), liveDocs);
    }

    private static Count of(DocIdSetIterator docs, Bits liveDocs) throws IOException {
      int all = 0;
      int live = 0;
      for (int doc = docs.nextDoc(); doc != NO_MORE_DOCS; doc = docs.nextDoc()) {
        all++;
        live += liveDocs == null || liveDocs.get(doc) ? 1 : 0;
      }
      return new Count(all, live);
    }
  }

  static ShardStages read(StreamInput in) throws IOException {
    return new ShardStages(in.readCollectionAsList(StageEntry::read));
  }

  @Override
  public void writeTo(StreamOutput out) throws IOException {
    out.writeCollection(stages);
  }
}
