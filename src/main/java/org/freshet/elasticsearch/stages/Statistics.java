package org.freshet.elasticsearch.stages;

import java.io.IOException;
import java.util.HashMap;
import java.util.Locale;
import java.util.Map;
import org.apache.lucene.index.FieldInfo;
import org.apache.lucene.index.LeafReaderContext;
import org.apache.lucene.index.SegmentReader;
import org.elasticsearch.cluster.metadata.IndexMetadata;
import org.elasticsearch.common.io.stream.StreamInput;
import org.elasticsearch.common.io.stream.StreamOutput;
import org.elasticsearch.common.io.stream.Writeable;
import org.elasticsearch.common.lucene.Lucene;
import org.elasticsearch.core.TimeValue;
import org.elasticsearch.index.engine.Engine;
import org.elasticsearch.index.shard.IndexShard;
import org.elasticsearch.xcontent.ToXContent.Params;
import org.elasticsearch.xcontent.ToXContentObject;
import org.elasticsearch.xcontent.XContentBuilder;
import org.freshet.codec.Activity;
import org.freshet.codec.Activity.Counter;
import org.freshet.codec.StageInfo;
import org.freshet.elasticsearch.mapper.EngineSwitch;
import org.freshet.stage.Plan;

/**
 * The statistics of one copy of a shard, or their sum over many.
 *
 * @param counters by the names of the {@link Activity.Counter}s
 * @param plans by their names in a profile
 */
record Statistics(
    Map<String, Long> counters, Map<String, Long> plans, long hotBytes, long totalBytes)
    implements Writeable, ToXContentObject {
  static final Statistics NONE = new Statistics(Map.of(), Map.of(), 0, 0);

  static Statistics of(IndexShard shard) {
    shard.readAllowed();
    Activity activity = Activity.of(shard.store().directory());
    Map<String, Long> counters = new HashMap<>();
    for (Counter counter : Counter.values()) {
      counters.put(counter.name(), activity.get(counter));
    }
    Map<String, Long> plans = new HashMap<>();
    for (Plan plan : Plan.values()) {
      plans.put(nameOf(plan), activity.get(plan));
    }
    Statistics counted = new Statistics(counters, plans, 0, 0);
    IndexMetadata index = shard.indexSettings().getIndexMetadata();
    // Opening a partly mounted snapshot would fetch its files.
    return EngineSwitch.ENABLED.get(index.getSettings())
            && !index.isPartialSearchableSnapshot()
            && shard.mapperService() != null
        ? counted.plus(sizesOf(shard))
        : counted;
  }

  /** From the engine, since the shard would take it for a search, and never become idle. */
  private static Statistics sizesOf(IndexShard shard) {
    long hot = 0;
    long total = 0;
    try (Engine.Searcher searcher =
        shard.withEngine(engine -> engine.acquireSearcher("freshet_stats"))) {
      for (LeafReaderContext leaf : searcher.getIndexReader().leaves()) {
        SegmentReader segment = Lucene.segmentReader(leaf.reader());
        for (FieldInfo field : segment.getFieldInfos()) {
          StageInfo stage = field.hasVectorValues() ? StageInfo.of(segment, field.name) : null;
          if (stage != null) {
            hot += StageInfo.hotBytes(segment, field);
            total += stage.bytes().values().stream().mapToLong(Long::longValue).sum();
          }
        }
      }
    }
    return new Statistics(Map.of(), Map.of(), hot, total);
  }

  private static String nameOf(Plan plan) {
    return plan.name().toLowerCase(Locale.ROOT);
  }

  Statistics plus(Statistics other) {
    return new Statistics(
        sum(counters, other.counters),
        sum(plans, other.plans),
        hotBytes + other.hotBytes,
        totalBytes + other.totalBytes);
  }

  private static Map<String, Long> sum(Map<String, Long> one, Map<String, Long> other) {
    Map<String, Long> sum = new HashMap<>(one);
    other.forEach((name, count) -> sum.merge(name, count, Long::sum));
    return sum;
  }

  static Statistics read(StreamInput in) throws IOException {
    return new Statistics(
        in.readMap(StreamInput::readVLong),
        in.readMap(StreamInput::readVLong),
        in.readVLong(),
        in.readVLong());
  }

  @Override
  public void writeTo(StreamOutput out) throws IOException {
    out.writeMap(counters, StreamOutput::writeVLong);
    out.writeMap(plans, StreamOutput::writeVLong);
    out.writeVLong(hotBytes);
    out.writeVLong(totalBytes);
  }

  @Override
  public XContentBuilder toXContent(XContentBuilder out, Params params) throws IOException {
    out.startObject().field("searches", get(Counter.SEARCHES));
    out.humanReadableField("search_time_in_millis", "search_time", time(Counter.SEARCH_NANOS));
    out.startObject("plans");
    for (Plan plan : Plan.values()) {
      out.field(nameOf(plan), plans.getOrDefault(nameOf(plan), 0L));
    }
    out.endObject();
    out.field("scored", get(Counter.SCORED)).field("rescored", get(Counter.RESCORED));
    out.field("segment_by_segment", get(Counter.SEGMENT_BY_SEGMENT));
    out.field("timeouts", get(Counter.TIMEOUTS));
    out.humanReadableField("waited_in_millis", "waited", time(Counter.WAITED_NANOS));
    out.field("leaner_types", get(Counter.LEANER_TYPES));
    out.startObject("bytes").field("hot", hotBytes).field("total", totalBytes).endObject();
    return out.endObject();
  }

  private long get(Counter counter) {
    return counters.getOrDefault(counter.name(), 0L);
  }

  private TimeValue time(Counter nanos) {
    return TimeValue.timeValueNanos(get(nanos));
  }
}
