package org.freshet.elasticsearch.pairs.model;

import java.io.IOException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.Collectors;
import org.elasticsearch.common.io.stream.StreamInput;
import org.elasticsearch.common.io.stream.StreamOutput;
import org.elasticsearch.common.io.stream.Writeable;
import org.freshet.Internal;
import org.freshet.elasticsearch.common.job.Position;
import org.freshet.elasticsearch.common.job.ShardKey;

/**
 * Documents that their shards are asked about.
 *
 * @param byShard the numbers of each shard's, which ascend
 */
@Internal
public record Documents(Map<ShardKey, List<Integer>> byShard) implements Writeable {
  /** The most for one step. Chosen, not fitted: as many as a search may fetch by default. */
  public static final int MAX_SIZE = 10_000;

  public Documents(StreamInput in) throws IOException {
    this(in.readMap(ShardKey::new, each -> each.readCollectionAsList(StreamInput::readVInt)));
  }

  /** Those at some positions, which ascend. */
  public static Documents at(List<Position> positions) {
    return new Documents(
        positions.stream()
            .collect(
                Collectors.groupingBy(
                    Position::shard, Collectors.mapping(Position::doc, Collectors.toList()))));
  }

  public List<Integer> of(ShardKey shard) {
    return byShard.getOrDefault(shard, List.of());
  }

  /** Gives each document its part of its shard's answer, which is in the order of the documents. */
  public <T> Map<Position, T> match(Function<ShardKey, List<T>> answers) {
    Map<Position, T> matched = new HashMap<>();
    byShard.forEach(
        (shard, docs) -> {
          List<T> answer = answers.apply(shard);
          for (int i = 0; i < docs.size(); i++) {
            matched.put(new Position(shard, docs.get(i)), answer.get(i));
          }
        });
    return matched;
  }

  @Override
  public void writeTo(StreamOutput out) throws IOException {
    out.writeMap(
        byShard,
        StreamOutput::writeWriteable,
        (each, docs) -> each.writeCollection(docs, StreamOutput::writeVInt));
  }
}
