package org.freshet.elasticsearch.common.job;

import java.io.IOException;
import java.util.Map;
import java.util.Optional;
import java.util.function.ToLongFunction;
import org.elasticsearch.TransportVersion;
import org.elasticsearch.common.ParsingException;
import org.elasticsearch.common.Strings;
import org.elasticsearch.common.io.stream.StreamInput;
import org.elasticsearch.common.io.stream.StreamOutput;
import org.elasticsearch.common.io.stream.Writeable;
import org.elasticsearch.plugins.SearchPlugin;
import org.elasticsearch.search.aggregations.AbstractAggregationBuilder;
import org.elasticsearch.search.aggregations.AggregationBuilder;
import org.elasticsearch.search.aggregations.AggregationExecutionContext;
import org.elasticsearch.search.aggregations.Aggregator;
import org.elasticsearch.search.aggregations.AggregatorFactories;
import org.elasticsearch.search.aggregations.AggregatorFactory;
import org.elasticsearch.search.aggregations.CardinalityUpperBound;
import org.elasticsearch.search.aggregations.InternalAggregation;
import org.elasticsearch.search.aggregations.LeafBucketCollector;
import org.elasticsearch.search.aggregations.metrics.MetricsAggregator;
import org.elasticsearch.search.aggregations.support.AggregationContext;
import org.elasticsearch.search.internal.SearchContext;
import org.elasticsearch.xcontent.ContextParser;
import org.elasticsearch.xcontent.XContentBuilder;
import org.freshet.Internal;

/**
 * Takes a {@link Step} to the shards as the aggregation of a search, which is the one way that a
 * plugin has to run code on a point in time. It has no JSON form.
 */
@Internal
public final class WorkCarrier extends AbstractAggregationBuilder<WorkCarrier> {
  private static final String NAME = Answers.NAME;

  private final Step<?> step;

  /** The aggregation that runs this step on each shard. */
  WorkCarrier(Step<?> step) {
    super(NAME);
    this.step = step;
  }

  private WorkCarrier(StreamInput in, Steps steps) throws IOException {
    super(in);
    this.step = steps.read(in);
  }

  /** Registers the aggregation, as a carrier of these kinds of step. */
  public static SearchPlugin.AggregationSpec spec(Steps steps) {
    ContextParser<String, WorkCarrier> refuse =
        (parser, _) -> {
          throw new ParsingException(
              parser.getTokenLocation(),
              "[" + NAME + "] is internal; use [_freshet/join] or [_freshet/group]");
        };
    return new SearchPlugin.AggregationSpec(NAME, in -> new WorkCarrier(in, steps), refuse)
        .addResultReader(Answers::new);
  }

  @Override
  protected void doWriteTo(StreamOutput out) throws IOException {
    Steps.write(out, step);
  }

  @Override
  protected AggregatorFactory doBuild(
      AggregationContext shard, AggregatorFactory above, AggregatorFactories.Builder below)
      throws IOException {
    return new AggregatorFactory(NAME, shard, above, below, null) {
      @Override
      protected Aggregator createInternal(
          Aggregator parent, CardinalityUpperBound cardinality, Map<String, Object> metadata)
          throws IOException {
        return new Worker(shard, step);
      }
    };
  }

  /** Collects no documents, and runs the step when it is asked for its result. */
  private static final class Worker extends MetricsAggregator {
    private final Step<?> step;

    Worker(AggregationContext context, Step<?> step) throws IOException {
      super(NAME, context, null, null);
      this.step = step;
    }

    @Override
    protected LeafBucketCollector getLeafCollector(
        AggregationExecutionContext segment, LeafBucketCollector below) {
      return LeafBucketCollector.NO_OP_COLLECTOR;
    }

    @Override
    public InternalAggregation buildAggregation(long bucket) throws IOException {
      SearchContext search = context.subSearchContext();
      Owner.claim(search.readerContext(), search.indexShard().getThreadPool().getThreadContext());
      Shard shard = new SearchedShard(context, this::addRequestCircuitBreakerBytes);
      Optional<? extends Writeable> answer = step.run(shard);
      return answer.isEmpty() ? buildEmptyAggregation() : Answers.of(shard.key(), answer.get());
    }

    @Override
    public InternalAggregation buildEmptyAggregation() {
      return new Answers(Map.of());
    }
  }

  /** With several slices, each would run the whole step. */
  @Override
  public boolean supportsParallelCollection(ToLongFunction<String> cardinalities) {
    return false;
  }

  /** This is what task descriptions and slow logs show. */
  @Override
  protected XContentBuilder internalXContent(XContentBuilder out, Params params)
      throws IOException {
    return out.startObject().field("step", Strings.capitalize(step.wireName())).endObject();
  }

  @Override
  protected AggregationBuilder shallowCopy(
      AggregatorFactories.Builder below, Map<String, Object> metadata) {
    return new WorkCarrier(step);
  }

  @Override
  public BucketCardinality bucketCardinality() {
    return BucketCardinality.NONE;
  }

  @Override
  public String getType() {
    return NAME;
  }

  @Override
  public TransportVersion getMinimalSupportedVersion() {
    return TransportVersion.minimumCompatible();
  }
}
