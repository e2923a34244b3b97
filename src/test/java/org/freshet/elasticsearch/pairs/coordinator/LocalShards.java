package org.freshet.elasticsearch.pairs.coordinator;

import java.io.Closeable;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.SortedMap;
import java.util.TreeMap;
import org.apache.lucene.util.IOUtils;
import org.elasticsearch.common.io.stream.Writeable;
import org.elasticsearch.index.query.QueryBuilder;
import org.elasticsearch.tasks.TaskId;
import org.freshet.elasticsearch.common.job.JobTask;
import org.freshet.elasticsearch.common.job.ShardKey;
import org.freshet.elasticsearch.common.job.Shards;
import org.freshet.elasticsearch.common.job.Step;
import org.freshet.elasticsearch.pairs.model.Scope;
import org.freshet.elasticsearch.pairs.shard.LocalShard;

/** An index of three {@link LocalShard}s, which notes the steps that it is sent. */
final class LocalShards implements Shards, Closeable {
  final List<Step<?>> steps = new ArrayList<>();

  private final List<LocalShard> shards = new ArrayList<>();

  LocalShards(String index, int shardSize, int spread, Random random) throws IOException {
    for (int id = 0; id < 3; id++) {
      shards.add(new LocalShard(new ShardKey(index, id), shardSize, spread, random));
    }
  }

  static JobTask task() {
    return new JobTask(
        1, "test", "test", "", TaskId.EMPTY_TASK_ID, Map.of(), PairsOptions.COUNTERS);
  }

  Side side() {
    return new Side(this, new Scope(LocalShard.FIELD, null));
  }

  /** In the order of their positions. */
  List<LocalShard.Point> points() {
    return shards.stream().flatMap(shard -> shard.points().stream()).toList();
  }

  @Override
  public <R extends Writeable> SortedMap<ShardKey, R> run(Step<R> step, QueryBuilder filter) {
    steps.add(step);
    SortedMap<ShardKey, R> answers = new TreeMap<>();
    shards.forEach(
        shard -> shard.answer(step).ifPresent(answer -> answers.put(shard.key(), answer)));
    return answers;
  }

  @Override
  public void close() throws IOException {
    IOUtils.close(shards);
  }
}
