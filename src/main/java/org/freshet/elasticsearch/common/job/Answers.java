package org.freshet.elasticsearch.common.job;

import java.io.IOException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import org.elasticsearch.common.bytes.BytesReference;
import org.elasticsearch.common.io.stream.BytesStreamOutput;
import org.elasticsearch.common.io.stream.StreamInput;
import org.elasticsearch.common.io.stream.StreamOutput;
import org.elasticsearch.common.io.stream.Writeable;
import org.elasticsearch.search.aggregations.AggregationReduceContext;
import org.elasticsearch.search.aggregations.AggregatorReducer;
import org.elasticsearch.search.aggregations.InternalAggregation;
import org.elasticsearch.xcontent.XContentBuilder;

/**
 * The result of the aggregation that carries a {@link Step}: each shard's answer, as bytes that
 * only its step can read.
 */
final class Answers extends InternalAggregation {
  /** The name of the aggregation, and of its type. */
  static final String NAME = "freshet_pairs";

  private final Map<ShardKey, BytesReference> byShard;

  Answers(Map<ShardKey, BytesReference> byShard) {
    super(NAME, null);
    this.byShard = byShard;
  }

  Answers(StreamInput in) throws IOException {
    super(in);
    this.byShard = in.readMap(ShardKey::new, StreamInput::readBytesReference);
  }

  static Answers of(ShardKey shard, Writeable answer) throws IOException {
    BytesStreamOutput bytes = new BytesStreamOutput();
    answer.writeTo(bytes);
    return new Answers(Map.of(shard, bytes.bytes()));
  }

  /** The length of all answers. */
  long bytes() {
    return byShard.values().stream().mapToLong(BytesReference::length).sum();
  }

  /** The answers, as the step that they answer reads them. */
  <R extends Writeable> SortedMap<ShardKey, R> to(Step<R> step) throws IOException {
    SortedMap<ShardKey, R> answers = new TreeMap<>();
    for (Map.Entry<ShardKey, BytesReference> each : byShard.entrySet()) {
      answers.put(each.getKey(), step.readAnswer(each.getValue().streamInput()));
    }
    return answers;
  }

  @Override
  protected void doWriteTo(StreamOutput out) throws IOException {
    out.writeMap(byShard, StreamOutput::writeWriteable, StreamOutput::writeBytesReference);
  }

  @Override
  protected AggregatorReducer getLeaderReducer(AggregationReduceContext context, int size) {
    Map<ShardKey, BytesReference> all = new HashMap<>();
    return new AggregatorReducer() {
      @Override
      public void accept(InternalAggregation answers) {
        all.putAll(((Answers) answers).byShard);
      }

      @Override
      public InternalAggregation get() {
        return new Answers(all);
      }
    };
  }

  @Override
  protected boolean mustReduceOnSingleInternalAgg() {
    return false;
  }

  @Override
  public Object getProperty(List<String> path) {
    throw new IllegalArgumentException("[" + NAME + "] has no properties");
  }

  @Override
  public XContentBuilder doXContentBody(XContentBuilder out, Params params) throws IOException {
    return out.field("shards", byShard.size());
  }

  @Override
  public String getWriteableName() {
    return NAME;
  }
}
